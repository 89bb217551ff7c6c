#pragma once

#include <unordered_map>

#include "laws/contest.hpp"

namespace switchbench::analytic::laws {

/// A bit mask of the classes whose scheduling can be checked: the scheduler has a `Rule`, and a slot's record
/// shows its choices.
[[nodiscard]] std::uint32_t lanes_with_rule(const Architecture& architecture);

/// Checks the scheduler of a crossbar or a crosspoint switch. It mirrors the switch's queues to rebuild each
/// slot's requests, and gives them, with the matching that was made, to the `Rule` of each class.
class ChoiceLaw {
 public:
  explicit ChoiceLaw(const Architecture& architecture);

  /// Call only after the slot has passed the service law. `slot.offered` are the packets that join the
  /// queues.
  void judge(const Slot& slot);

 private:
  using Request = Contest::Request;

  struct Stored {
    std::uint32_t output;
    std::uint32_t cells;  // that have yet to leave
    Time since;
    Time entered;
  };
  struct Lane {
    std::unique_ptr<Rule> rule;
    std::vector<std::vector<Request>> waiting;  // without FIFO inputs: by output, sorted by input
    std::vector<Fifo<Stored>> inputs;           // with FIFO inputs: by input
  };

  [[nodiscard]] std::uint32_t lane_of(const Cell& cell) const { return lanes_.size() == 1 ? 0 : cell.lane; }
  [[nodiscard]] Fifo<Stored>& crosspoint_of(const Cell& cell);
  void join(const Cell& packet, Time now);
  void leave(const Cell& cell, Time now);
  void list_requests(const Slot& slot, std::uint32_t lane);
  void hold_contest(const Slot& slot, std::uint32_t lane);

  bool fifo_;
  bool crossbar_;
  bool by_age_;
  bool holds_;  // A packet keeps its link from its first cell to its last.
  std::vector<Lane> lanes_;
  std::unordered_map<std::uint64_t, Fifo<Stored>> crosspoints_;  // only if `by_age_`
  std::vector<Time> stalled_since_;                              // by input; -1 if not stalled
  // By port. `held`: a packet is in mid-transmission there. `out`: it cannot be matched in the current slot.
  std::vector<std::uint8_t> input_held_, output_held_, input_out_, output_out_;
  Contest contest_;
};

}  // namespace switchbench::analytic::laws
