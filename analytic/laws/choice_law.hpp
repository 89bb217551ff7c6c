#pragma once

#include <unordered_map>

#include "laws/contest.hpp"

namespace switchbench::analytic::laws {

/// The classes whose scheduler has a rule, and whose choices a slot's record shows; a bit each.
[[nodiscard]] std::uint32_t lanes_with_rule(const Architecture& architecture);

/// Follows the queues of a crossbar or a crosspoint switch, and puts each class's contest to its rule.
class ChoiceLaw {
 public:
  explicit ChoiceLaw(const Architecture& architecture);

  /// For a slot that has kept the service law. `slot.offered` are the packets that join the queues.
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
    std::vector<std::vector<Request>>
        waiting;                       // unless inputs are FIFOs: by output, in the order of the inputs
    std::vector<Fifo<Stored>> inputs;  // if they are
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
  std::unordered_map<std::uint64_t, Fifo<Stored>> crosspoints_;  // if `by_age_`
  std::vector<Time> stalled_since_;                              // by input; -1 if it is not
  // Whether a packet holds each port and, in the slot at hand, whether it is out of the running.
  std::vector<std::uint8_t> input_held_, output_held_, input_out_, output_out_;
  Contest contest_;
};

}  // namespace switchbench::analytic::laws
