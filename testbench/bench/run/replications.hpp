#pragma once

#include "run/sample.hpp"

namespace switchbench::testbench {

/// Simulates one of a plan's replications, and returns it as bytes for `pool_replications`. A process can do
/// this once.
[[nodiscard]] std::string replicate(const Plan& plan, std::size_t index, Stability stability);

/// Runs them all in child processes. An interruption leaves some empty.
[[nodiscard]] std::vector<std::string> replicate_here(const Plan& plan, Stability stability, std::size_t jobs,
                                                      const Progress& progress);

/// One sample whose window is theirs, end to end; or the first of them that did not end well. It elaborates.
[[nodiscard]] Sample pool_replications(const Plan& plan, const std::vector<std::string>& replications);

}  // namespace switchbench::testbench
