#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include <switchbench/analytic/laws.hpp>

#include "laws/taken_ports.hpp"

namespace switchbench::analytic::laws {

inline constexpr std::uint32_t most_classes = 8;

/// Throws a Breach about a packet.
[[noreturn, gnu::cold]] inline void breach(const char* law, Time time, const Cell& cell, std::string text) {
  throw Breach{law, time, std::move(text), cell.id, cell.input, cell.output};
}

/// `condition ? one : other`, without a branch to mispredict.
inline Time choose(bool condition, Time one, Time other) {
  return other ^ ((one ^ other) & -Time{condition});
}

inline std::string output_name(std::uint32_t output) { return "output " + std::to_string(output); }

/// A bit mask of the classes that flow control forbids to begin a packet at `output`.
inline std::uint32_t closed_lanes(const Slot& slot, std::uint32_t output) {
  std::uint32_t lanes = 0;
  for (const Slot::Closure& closure : slot.closed) lanes |= closure.output == output ? closure.lanes : 0;
  return lanes;
}

/// Fails if flow control had stopped the cell's class. Call it for a packet's first cell.
inline void require_open_lane(const Slot& slot, const Cell& cell) {
  if ((closed_lanes(slot, cell.output) >> cell.lane & 1U) != 0)
    breach("service", slot.number, cell, "{} set out though flow control had stopped its class");
}

/// Tracks which outputs are held up by a slow receiver. A held output may idle, and a cell that it delivers
/// may have left its queue some slots earlier, so the laws relax their checks for it.
class Holds {
 public:
  explicit Holds(std::uint32_t outputs) : until_(outputs, -1) {}

  void note(const Slot& slot) {
    now_ = slot.number;
    for (const Slot::Hold& hold : slot.held) {
      until_[hold.output] = std::max(until_[hold.output], hold.until);
      latest_ = std::max(latest_, hold.until);
    }
  }

  [[nodiscard]] bool any() const { return now_ <= latest_; }
  [[nodiscard]] bool any_since(Time slot) const { return slot <= latest_ + 1 && latest_ >= 0; }
  [[nodiscard]] bool at(std::uint32_t output) const { return any() && now_ <= until_[output]; }
  [[nodiscard]] std::uint32_t count() const {
    if (!any()) return 0;
    return static_cast<std::uint32_t>(
        std::count_if(until_.begin(), until_.end(), [this](Time until) { return now_ <= until; }));
  }

 private:
  std::vector<Time> until_;
  Time latest_ = -1;
  Time now_ = 0;
};

/// A queue in a ring that doubles when it is full.
template <class Entry>
class Fifo {
 public:
  [[nodiscard]] std::uint32_t size() const { return size_; }
  [[nodiscard]] Entry& operator[](std::uint32_t place) { return ring_[(first_ + place) & mask_]; }
  [[nodiscard]] const Entry& operator[](std::uint32_t place) const { return ring_[(first_ + place) & mask_]; }

  void push(const Entry& entry) {
    if (size_ > mask_) grow();
    (*this)[size_++] = entry;
  }
  void pop(std::uint32_t count = 1) {
    first_ += count;
    size_ -= count;
  }
  /// Moves the entries on whichever side of it are fewer.
  void erase(std::uint32_t place) {
    if (place > size_ / 2) {
      for (--size_; place < size_; ++place) (*this)[place] = (*this)[place + 1];
      return;
    }
    for (; place != 0; --place) (*this)[place] = (*this)[place - 1];
    pop();
  }

 private:
  [[gnu::noinline]] void grow() {
    std::rotate(ring_.begin(), ring_.begin() + (first_ & mask_), ring_.end());
    first_ = 0;
    ring_.resize(2 * ring_.size());
    mask_ = 2 * mask_ + 1;
  }

  std::vector<Entry> ring_ = std::vector<Entry>(4);
  std::uint32_t first_ = 0;
  std::uint32_t size_ = 0;
  std::uint32_t mask_ = 3;
};

/// Checks that the switch is work-conserving, in the sense that its architecture promises. `slot.offered` are
/// the packets that join the queues.
class ServiceLaw {
 public:
  virtual ~ServiceLaw() = default;
  virtual void judge(const Slot& slot, const Holds& holds, const TakenPorts& taken) = 0;
  /// For a crossbar: whether `input` still requests `output` after the last slot judged.
  [[nodiscard]] virtual bool asks(std::uint32_t /*input*/, std::uint32_t /*output*/) const { return false; }
};

[[nodiscard]] std::unique_ptr<ServiceLaw> output_queue_law(const Architecture& architecture);
[[nodiscard]] std::unique_ptr<ServiceLaw> fifo_law(const Architecture& architecture);
[[nodiscard]] std::unique_ptr<ServiceLaw> matching_law(const Architecture& architecture);
[[nodiscard]] std::unique_ptr<ServiceLaw> copy_network_law(const Architecture& architecture);

}  // namespace switchbench::analytic::laws
