#pragma once

#include "run/twin.hpp"
#include "scoreboard/run_status.hpp"

namespace switchbench::testbench {

/// What a simulation gives, before it is held against theory and the user's limits.
struct Sample {
  Settings scenario;
  Observation observed;
  std::vector<Check> checks;
  std::vector<Prediction> ideal;
  std::vector<std::pair<std::string, Evidence>> evidence;
  RunStatus run_status;
  bool complete = false;    ///< It ran to its planned end, and broke no rule.
  bool hands_over = false;  ///< Its `delay` leaves out a queue.
  std::optional<Pairing> pairing = {};
};

/// Runs the bench, and leaves the window in `history`.
[[nodiscard]] Sample take_sample(const Plan& plan, Bench& bench, Twin& twin, History& history,
                                 Stability stability, const Progress& progress);

/// Completes the sample from the window in `history`. Its `run_status` must be set.
void read_window(Sample& sample, const Plan& plan, const Bench& bench, const History& history);

/// The status of a window that ended as planned.
[[nodiscard]] RunStatus status_of(const Plan& plan, const Bench& bench, const History& history);

}  // namespace switchbench::testbench
