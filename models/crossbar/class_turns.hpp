#pragma once

#include "common/output_lanes.hpp"
#include "crossbar/matcher.hpp"

namespace switchbench::models::crossbar {

using Closures = std::vector<SlotRecord::Closure>;

/// Shares a crossbar's outputs among its weighted classes. At each output one class has the turn, and keeps
/// it until it crosses there. Each class is matched first at the outputs where it has the turn, and then at
/// those that the others could not use, so a turn never leaves an output idle.
class ClassTurns {
 public:
  struct Turn {
    std::uint32_t lane = OutputLanes::none;
    /// By class, the size to charge for its next turn. Which packet crosses is known only after the matching,
    /// so each turn is charged for the previous one's packet.
    blocks::ClassSchedulerInterface::Heads owed = {};
  };

  explicit ClassTurns(const CrossbarConfig& config)
      : turns(config.outputs),
        lanes_(config, "crossing_scheduler"),
        weights_(config.classes.weights),
        by_packet_(config.switching == Switching::packet) {
    for (Turn& turn : turns) turn.owed.fill(config.lines ? config.lines->cell_bytes : 1);
  }

  /// Gives a turn to each of `outputs` that has none, and that a weighted class wants. A class that flow
  /// control stops gives up its turn.
  void deal(const PortSet& outputs, const Closures& partly_ready,
            const std::vector<std::unique_ptr<Matcher>>& matchers, Cycles cycle) {
    lanes_.begin_slot(&outputs, partly_ready);
    for (const auto& [output, lanes] : partly_ready) {
      if ((lanes >> turns[output].lane & 1U) != 0) turns[output].lane = OutputLanes::none;
    }
    for (const Port output : outputs) {
      Turn& turn = turns[output];
      const auto size = [&](std::uint32_t lane) {
        return weights_[lane] != 0 && matchers[lane]->requests.wanted().contains(output) ? turn.owed[lane]
                                                                                         : 0;
      };
      for (std::uint32_t lane = 0; lane < lanes_.count() && turn.lane == OutputLanes::none; ++lane) {
        if (size(lane) != 0) turn.lane = lanes_.choose(output, cycle, size);
      }
    }
  }

  /// Removes from `outputs` those where `lane` lacks the turn or, if `in_turn` is false, those where it has
  /// it.
  void keep(PortSet& outputs, std::uint32_t lane, bool in_turn) const {
    for (const Port output : outputs) outputs.erase_if(output, (turns[output].lane == lane) != in_turn);
  }

  /// Ends the turns that the class's matching has used. Call it before the cells leave their queues.
  void note(const Matching& matching, std::uint32_t lane, const Requests& requests) {
    for (const Link link : matching) {
      Turn& turn = turns[link.output];
      if (turn.lane != lane) continue;
      turn.lane = OutputLanes::none;
      if (by_packet_) turn.owed[lane] = lanes_.size_of(&requests.head(link.input, link.output));
    }
  }

  std::vector<Turn> turns;  ///< By output.

 private:
  OutputLanes lanes_;
  std::vector<std::uint32_t> weights_;
  bool by_packet_;  // Otherwise each cell has a turn of its own.
};

}  // namespace switchbench::models::crossbar
