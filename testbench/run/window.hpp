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

/// Whether a window's intervals can be relied on, and are narrow enough.
struct Assessment {
  std::string doubt;  ///< Why they cannot be relied on; empty if they can.
  bool settled = true;
  double precision = 0;  ///< Relative half-width of the leading metric.
  Slots needed;          ///< About how long a window would do.
};

/// The metric that decides how long a run is: mean delay, or throughput if the sources are saturated.
[[nodiscard]] std::string leading_metric(const Plan& plan);

[[nodiscard]] Assessment assess(const Plan& plan, const Bench& bench, const History& history);

/// Warms the bench up and measures, leaving the measurement window in `history`. A run `known_unstable`
/// lasts only long enough to show what the fabric carries.
[[nodiscard]] Ending measure(const Plan& plan, Bench& bench, History& history, bool known_unstable,
                             const Progress& progress);

}  // namespace switchbench::testbench
