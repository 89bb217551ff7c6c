#pragma once

#include "bench/trial.hpp"

namespace switchbench::bench {

/// The quickest wall times of one sweep, in seconds.
struct SweepTimes {
  double one_job = unmeasured;
  double two_jobs = unmeasured;
};

/// Rates, start-up costs and memory.
void print_costs(const Trials& trials);

/// Sets each peer beside our model of the same switch, and returns whether all of them agree.
[[nodiscard]] bool print_peers(const Trials& trials);

/// A line a target. `all` includes those that were not measured.
void print_targets(const Trials& trials, const Trials& meshes, const SweepTimes& sweep, bool all);

/// Times the analytic solvers whose names `selected` accepts, and returns how many.
std::size_t print_solvers(const std::function<bool(const std::string&)>& selected, int repeats);

}  // namespace switchbench::bench
