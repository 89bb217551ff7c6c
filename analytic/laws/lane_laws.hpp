#pragma once

#include <optional>

#include "laws/begun_packets.hpp"
#include "laws/class_backlog.hpp"
#include "laws/share_law.hpp"

namespace switchbench::analytic::laws {

/// Applies the architecture's service law to a switch with traffic classes ("lanes") or multi-cell packets.
///
/// In a crossbar each class has its own instance of the law, which sees the class's cells and the links left
/// to it. A class that waits while a less urgent one is served therefore looks like an idle output, and
/// breaks that law. Output queues and copy networks choose a class in one place, so one instance sees all
/// classes.
class LaneLaws {
 public:
  explicit LaneLaws(const Architecture& architecture);

  /// `slot.offered` are the packets that join the queues, and `slot.dropped` those that are removed from
  /// them.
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
    Slot part = {};  ///< This class's share of the current slot's events.
    /// A bit mask of the classes that may be served before this one.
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
  bool crossbar_;  // Inputs limit what can be sent, as well as outputs.
  std::vector<Lane> lanes_;
  std::optional<ShareLaw> shares_;
  std::uint32_t weighted_ = 0;  // a bit a class
  ClassBacklog backlog_;        // kept only with `shares_`
  BegunPackets begun_;
  std::vector<Cell> sent_;  // in the current slot, with `continues` set
  // Of a crossbar: the last slot in which each port carried a cell, or could not.
  std::vector<Time> input_used_;
  std::vector<Time> output_used_;
};

}  // namespace switchbench::analytic::laws
