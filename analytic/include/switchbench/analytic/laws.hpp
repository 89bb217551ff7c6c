#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <switchbench/analytic/architecture.hpp>

namespace switchbench::analytic::laws {

// Recursions and predicates over what a switch's sockets saw. They hold for every sequence of arrivals. Times
// are less the switch's fixed pipeline, so a cell that need not wait is sent in the slot of its offer.

/// A packet that is offered, one copy of it that is dropped, or one cell of a copy that is sent.
struct Cell {
  std::uint64_t id;
  std::uint16_t input;
  std::uint16_t output;     ///< Copy k of an offer is for this plus k, modulo the outputs.
  std::uint16_t fanout;     ///< Of the whole packet.
  std::uint16_t cells = 1;  ///< Likewise.
  std::uint16_t bytes = 0;  ///< With lines.
  std::uint8_t lane = 0;    ///< Its class.
  bool last = true;         ///< Of its packet's cells.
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

  /// Flow control lets some classes, a bit each, begin no packet at an output.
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

  // Where the switch's own edges can be seen, rather than only its sockets, these take the place of
  // `accepted` and `held`, and nothing needs an excuse.
  std::vector<Cell> stalled = {};        ///< Offers that stay in their registers, and are made again.
  std::vector<std::uint32_t> busy = {};  ///< Outputs whose receivers take nothing.
  std::vector<Closure> closed = {};
  std::vector<Cell> finished = {};  ///< With lines: the packets whose last byte has left.
};

class SlottedLaws {
 public:
  /// `pipeline` is in slots, rounded up. If `paced`, an input takes a packet a slot and the rest wait.
  /// Without `paced`, a switch that stalls lists its `Slot::stalled`.
  SlottedLaws(const Architecture& architecture, std::uint32_t pipeline, bool paced);
  ~SlottedLaws();

  /// Takes every slot in turn, though any in which the switch stays empty may be left out. Empties `slot`.
  void judge(Slot& slot);
  /// Those that could take nothing in the slot last judged, for their receiver or their line.
  [[nodiscard]] const std::vector<std::uint32_t>& busy_outputs() const;
  /// Whether the order of service and of admission has been judged, as far as it decides what is lost.
  [[nodiscard]] bool has_judged_order() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// For FIFO inputs and packets of any length. Each input's events come in the order of their times.
class UnslottedLaws {
 public:
  explicit UnslottedLaws(const Architecture& architecture);
  ~UnslottedLaws();

  void offer(const Cell& cell, std::int64_t time);
  /// The packet held a link for the `duration` before `time`.
  void send(const Cell& cell, std::int64_t time, std::int64_t duration);
  void drop(const Cell& cell, std::int64_t time);
  /// A receiver holds an output back, which excuses what waits at a head before `until`.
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

  /// When a packet would have left. Each output's packets come in the order of their arrivals.
  std::int64_t join(std::size_t output, std::int64_t arrival, std::int64_t duration) {
    return free_[output] = std::max(free_[output], arrival) + duration;
  }

 private:
  std::vector<std::int64_t> free_;
};

}  // namespace switchbench::analytic::laws
