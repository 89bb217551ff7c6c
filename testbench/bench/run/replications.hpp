#pragma once

#include "run/sample.hpp"

namespace switchbench::testbench {

/// Simulates one of a plan's replications, and returns it as bytes for `pool_replications`. A process can do
/// this once.
[[nodiscard]] std::string replicate(const Plan& plan, std::size_t index, Stability stability);

/// Runs all the replications in child processes. After an interruption, some of the results are empty.
[[nodiscard]] std::vector<std::string> replicate_here(const Plan& plan, Stability stability, std::size_t jobs,
                                                      const Progress& progress);

/// Joins the replications' windows into one sample, or returns the first replication that did not complete.
/// It elaborates a bench.
[[nodiscard]] Sample pool_replications(const Plan& plan, const std::vector<std::string>& replications);

}  // namespace switchbench::testbench
