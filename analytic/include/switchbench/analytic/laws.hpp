#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <switchbench/analytic/architecture.hpp>

namespace switchbench::analytic::laws {

// Checks of a switch's behaviour, from what is seen at its sockets. They hold for every sequence of arrivals.
// The switch's fixed pipeline latency is subtracted from all times, so a cell that need not wait is sent in
// the slot in which it is offered.

/// A packet that is offered, one copy of it that is dropped, or one cell of a copy that is sent.
struct Cell {
  std::uint64_t id;
  std::uint16_t input;
  std::uint16_t output;     ///< Copy k of an offer is for this plus k, modulo the outputs.
  std::uint16_t fanout;     ///< Of the whole packet.
  std::uint16_t cells = 1;  ///< Of the whole packet.
  std::uint16_t bytes = 0;  ///< The packet's size, if the ports are Ethernet lines.
  std::uint8_t lane = 0;    ///< Its class.
  bool last = true;         ///< Whether it is its packet's last cell.
  bool continues = false;   ///< For the laws' own use.
};

/// Thrown at the first broken promise. The laws cannot go on after it.
struct Breach {
  const char* law;    ///< As in `promises`.
  std::int64_t time;  ///< The slot or, without slots, the tick.
  std::string text;   ///< "{}" stands for the packet, which is described as far as the law knows it.
  std::optional<std::uint64_t> id;
  std::optional<std::uint32_t> input;
  std::uint32_t output;
  std::optional<std::uint32_t> lane = {};
};

struct Promise {
  const char* law;  ///< "service", "priority", "fairness" or "buffer"
  std::string text;
};
[[nodiscard]] std::vector<Promise> promises(const Architecture& architecture);

/// All that happened in a slot.
struct Slot {
  /// A receiver kept a copy waiting that was due in this slot, which excuses its output through `until`.
  struct Hold {
    std::uint32_t output;
    std::int64_t until;
  };

  /// The classes, as a bit mask, that flow control forbids to begin a packet at an output.
  struct Closure {
    std::uint32_t output;
    std::uint32_t lanes;
  };

  std::int64_t number = 0;
  std::vector<Cell> offered;
  std::vector<std::uint32_t> accepted;  ///< If the switch stalls: inputs whose next packet it has taken.
  std::vector<Cell> sent;
  std::vector<Cell> dropped;
  std::vector<Hold> held;

  // A switch that reports its own stalls and busy outputs fills in these instead of `accepted` and `held`.
  // The laws are then exact, with no allowance for slow receivers.
  std::vector<Cell> stalled = {};        ///< Offers that stay in their registers, and are made again.
  std::vector<std::uint32_t> busy = {};  ///< Outputs whose receivers take nothing.
  std::vector<Closure> closed = {};
  std::vector<Cell> finished = {};  ///< With lines: the packets whose last byte has left.
};

/// Checks a slotted switch against its `Architecture`, one slot at a time. Throws Breach.
class SlottedLaws {
 public:
  /// `pipeline` is in slots, rounded up. If `paced`, an input takes a packet a slot and the rest wait.
  /// Without `paced`, a switch that stalls lists its `Slot::stalled`.
  SlottedLaws(const Architecture& architecture, std::uint32_t pipeline, bool paced);
  ~SlottedLaws();

  /// Call for every slot in order; slots in which the switch stays empty may be skipped. Clears `slot`.
  void judge(Slot& slot);
  /// The outputs that a slow receiver or a busy line kept from sending in the last slot judged.
  [[nodiscard]] const std::vector<std::uint32_t>& busy_outputs() const;
  /// Whether the order of service and of admission has been judged, as far as it decides what is lost.
  [[nodiscard]] bool has_judged_order() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// Checks an unslotted crossbar with FIFO inputs. Times are ticks, and each input's events must come in order
/// of time.
class UnslottedLaws {
 public:
  explicit UnslottedLaws(const Architecture& architecture);
  ~UnslottedLaws();

  void offer(const Cell& cell, std::int64_t time);
  /// The packet held a link for the `duration` before `time`.
  void send(const Cell& cell, std::int64_t time, std::int64_t duration);
  void drop(const Cell& cell, std::int64_t time);
  /// A slow receiver holds an output back. Packets that are at a head before `until` are not checked.
  void hold(std::int64_t until);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// Lindley's recursion for an unlimited queue at each output.
class IdealQueues {
 public:
  explicit IdealQueues(std::size_t outputs) : free_(outputs) {}

  [[nodiscard]] std::int64_t free_at(std::size_t output) const { return free_[output]; }

  /// Adds a packet and returns when it would leave. Each output's packets must come in order of arrival.
  std::int64_t join(std::size_t output, std::int64_t arrival, std::int64_t duration) {
    return free_[output] = std::max(free_[output], arrival) + duration;
  }

 private:
  std::vector<std::int64_t> free_;
};

}  // namespace switchbench::analytic::laws
