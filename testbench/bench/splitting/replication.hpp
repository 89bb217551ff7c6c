#pragma once

#include <array>

#include "plan/plan.hpp"
#include "splitting/ladder.hpp"

namespace switchbench::testbench {

/// What one independent replication of a split run saw. An event counts with the weight of its path.
struct Replication {
  /// The rare events: packets lost, and the share of the buffers that overflow in a slot.
  enum Kind : std::size_t { loss, overflow, kinds };
  struct Events {
    std::array<double, 2> by_half{};  ///< Weighted events in each half of the main path's slots.
    double heaviest = 0;              ///< The greatest weight of any one event.
  };
  struct Totals {
    double slots = 0;    ///< Of the main path, after its warm-up.
    double packets = 0;  ///< Expected in those slots; the main path may never see a rare input.
    double work = 0;     ///< Slots of all the paths.
    std::array<Events, kinds> events{};
    std::array<double, 2> pressure_by_half{};  ///< The main path's mean.
    double pressure_squared = 0;               ///< The main path's mean square.
    bool has_overflow = false;                 ///< The fabric has a threshold for it.
    bool cut_short = false;                    ///< It reached the limit on its work.
    bool swamped = false;                      ///< Its backlog grew too large to go on.
  };

  Totals totals;
  Profile time;
  std::vector<double> loss_by_input;
};

struct ReplicationSetup {
  const RareStates& rare;
  const Ladder& ladder;
  std::uint64_t number = 0;
  Slots warmup;
  Slots slots;
  double most_work = 0;
};

/// Runs one by RESTART (Villen-Altamirano and Villen-Altamirano, "RESTART: a straightforward method for fast
/// simulation of rare events"). It elaborates, so a process can do this once.
[[nodiscard]] Replication run_replication(const Plan& plan, const ReplicationSetup& setup);

}  // namespace switchbench::testbench
