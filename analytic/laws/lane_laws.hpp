#pragma once

#include <optional>

#include "laws/begun_packets.hpp"
#include "laws/class_backlog.hpp"
#include "laws/share_law.hpp"

namespace switchbench::analytic::laws {

/// Holds each class of a crossbar to the architecture's service law, cell by cell, on the links that it could
/// have had. So a class that waits while a less urgent one is served breaks the same law as an output that
/// idles. Output queues and a copy network choose a class in one place, so their laws take all together.
class LaneLaws {
 public:
  explicit LaneLaws(const Architecture& architecture);

  /// `slot.offered` and `slot.dropped` are the packets that join the queues, and that are taken off them
  /// again.
  void judge(const Slot& slot, const Holds& holds) {
    const bool all_open = slot.busy.empty() && slot.closed.empty();
    if (architecture_.queues != Architecture::Queues::output && !(plain_ && all_open))
      return judge_lanes(slot, holds);
    lanes_[0].taken.begin(slot.number);
    lanes_[0].law->judge(slot, holds, lanes_[0].taken);
  }

 private:
  struct Lane {
    std::unique_ptr<ServiceLaw> law;
    TakenPorts taken;
    Slot part = {};  ///< Its cells of the slot at hand.
    /// By bit, the classes that may go before it.
    std::uint32_t before = 0;
  };

  [[nodiscard]] std::uint32_t lane_of(const Cell& cell) const { return lanes_.size() == 1 ? 0 : cell.lane; }

  void judge_lanes(const Slot& slot, const Holds& holds);
  void sort_arrivals(const Slot& slot);
  void check_holds(const Slot& slot);
  [[nodiscard]] bool had_the_choice(const Cell& served, std::uint32_t waiting, Time now);
  void take_ports(std::uint32_t index, const Slot& slot, const Holds& holds);
  void close_lane(std::uint32_t index, const Slot& slot);
  [[nodiscard]] bool may_be_out_of_turn(std::uint32_t index);
  [[noreturn]] void name_priority(Breach found, std::uint32_t index) const;

  Architecture architecture_;
  bool plain_;     // One class, and packets of one cell.
  bool crossbar_;  // An input has links too.
  std::vector<Lane> lanes_;
  std::optional<ShareLaw> shares_;
  std::uint32_t weighted_ = 0;  // a bit a class
  ClassBacklog backlog_;        // if they have `shares_`
  BegunPackets begun_;
  std::vector<Cell> sent_;  // in the slot at hand, with `continues` set
  // Of a crossbar: the last slot in which each port carried a cell, or could not.
  std::vector<Time> input_used_;
  std::vector<Time> output_used_;
};

}  // namespace switchbench::analytic::laws
