#pragma once

#include <deque>
#include <functional>

#include <switchbench/models/network.hpp>

namespace switchbench::models::network {

/// A packet on its way through a network.
struct Trip {
  Packet* packet = nullptr;
  Trip* next = nullptr;  ///< In the queue that holds its last cell.
  std::uint64_t id = 0;
  std::uint64_t due = 0;       ///< The first slot in which its end may send it.
  std::uint64_t unloaded = 0;  ///< Cycles that its way so far takes in an empty network.
  std::uint32_t group = any_group;
  std::uint16_t cells = 1;
  std::uint16_t hops = 0;
  std::uint16_t destination = 0;
  std::uint16_t target = 0;  ///< The end towards whose node it is routed at present.
  bool on_detour = false;
};

/// A packet may be in several at once, but is followed only in the one that has its last cell.
class TripQueue {
 public:
  [[nodiscard]] Trip* front() const { return front_; }
  [[nodiscard]] bool has_several() const { return front_ != nullptr && front_ != back_; }
  void push(Trip& trip) {
    (front_ == nullptr ? front_ : back_->next) = &trip;
    back_ = &trip;
  }
  void pop() { front_ = front_ == back_ ? nullptr : front_->next; }

 private:
  Trip* front_ = nullptr;
  Trip* back_ = nullptr;
};

/// What is under way on links, by the slot in which it arrives.
template <class Item>
class Timeline {
 public:
  /// Nothing is added more than `horizon` slots ahead.
  explicit Timeline(std::uint64_t horizon) {
    while (mask_ < horizon) mask_ = 2 * mask_ + 1;
    slots_.resize(mask_ + 1);
  }

  [[nodiscard]] bool empty() const { return items_ == 0; }
  void add(std::uint64_t slot, const Item& item) {
    slots_[slot & mask_].push_back(item);
    ++items_;
  }
  /// `take` may add to this very slot.
  template <class Take>
  void take_all(std::uint64_t slot, Take take) {
    std::vector<Item>& due = slots_[slot & mask_];
    for (std::size_t index = 0; index < due.size(); ++index) take(Item(due[index]));
    items_ -= due.size();
    due.clear();
  }

 private:
  std::uint64_t mask_ = 1;
  std::vector<std::vector<Item>> slots_;
  std::size_t items_ = 0;
};

/// What a network's nodes see of its ends.
class Surroundings {
 public:
  /// The packet's last cell reaches its end at `time`, which is not yet past.
  virtual void leave(Trip& trip, Ticks time) = 0;
  virtual void drop(Trip& trip) = 0;
  /// Whether the end's receiver has fallen behind.
  [[nodiscard]] virtual bool holds_back(Port end) const = 0;

  std::vector<TripQueue> sources;         ///< By end.
  std::vector<std::uint64_t> cells_sent;  ///< By link.

 protected:
  ~Surroundings() = default;
};

/// All the nodes of a network, with their links.
class Nodes {
 public:
  virtual ~Nodes() = default;

  /// Sends from the sources, and runs the slot. Slots are left out only while there is no packet, and it is
  /// idle.
  virtual void step(std::uint64_t slot) = 0;
  [[nodiscard]] virtual bool is_idle() const = 0;
  /// What an unloaded packet of one cell spends in the node before the link, and on the link.
  [[nodiscard]] virtual Cycles cycles_onto(LinkId link) const = 0;
  /// The cells that wait for the link, as far as its sender knows.
  [[nodiscard]] virtual std::uint32_t backlog(LinkId link) const = 0;
  /// The names of lanes that wait for one another for ever, in order; none if there are none. It is asked at
  /// long intervals.
  [[nodiscard]] virtual std::vector<std::string> find_deadlock() = 0;
};

/// `waits[k]` are those of which k needs any one to move; none if k is free to. Returns a cycle of those that
/// can never move, if there are any.
[[nodiscard]] std::vector<std::uint32_t> find_knot(const std::vector<std::vector<std::uint32_t>>& waits);

}  // namespace switchbench::models::network
