#pragma once

#include "run/bench.hpp"
#include "scoreboard/result.hpp"
#include "statistics/history.hpp"

namespace switchbench::testbench {

/// The counts so far and the window's estimates, less the digest, which the drain completes.
[[nodiscard]] Observation observe(const Plan& plan, const Bench& bench, const History& history);

/// Removes the figures that mean nothing without a steady state, such as delay: they would only say how
/// long the run was.
void keep_only_rates(Observation& observation);

}  // namespace switchbench::testbench
