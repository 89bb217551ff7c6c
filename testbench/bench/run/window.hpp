#pragma once

#include <functional>
#include <string>

#include "run/bench.hpp"
#include "statistics/history.hpp"

namespace switchbench::testbench {

/// Why the measurement ended.
enum class Ending {
  complete,     ///< It reached its length, its precision, its cap, or the end of its trace.
  diverged,     ///< The backlog grows without end.
  swamped,      ///< The backlog reached the driver's limit.
  failed,       ///< The fabric broke a rule.
  interrupted,  ///< The user asked.
};

/// Called now and then with the share of the run that is done, as far as that is known. False interrupts.
using Progress = std::function<bool(double done, Slots elapsed)>;

/// Warms the bench up and measures, leaving the measurement window in `history`. A run `known_unstable`
/// lasts only long enough to show what the fabric carries.
[[nodiscard]] Ending measure(const Plan& plan, Bench& bench, History& history, bool known_unstable,
                             const Progress& progress);

}  // namespace switchbench::testbench
