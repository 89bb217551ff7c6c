#pragma once

#include <string>
#include <vector>

#include <switchbench/testbench/result.hpp>

namespace switchbench::testbench {

/// A user's limits on a metric.
struct Expectation {
  std::string metric;
  std::optional<double> least;
  std::optional<double> most;
};

/// Holds one prediction against one estimate. A right prediction fails with probability `risk` at most.
/// The verdict is inconclusive if the estimate could not have told a much different value from it.
[[nodiscard]] Verdict judge(const Estimate& estimate, const Prediction& prediction, double risk);

/// A check for each prediction about the whole fabric, and one for each metric predicted by port. Of a
/// metric's models the most trusted judges, and the rest are shown. If the intervals cannot be relied on,
/// `doubt` says why, and nothing passes or fails.
[[nodiscard]] std::vector<Check> compare_with_theory(const std::vector<Measurement>& measured,
                                                     const std::vector<Prediction>& predictions,
                                                     const std::string& doubt);

/// A limit fails if the measured value misses it, and passes if the whole 95% interval meets it and there is
/// no `doubt` about the intervals.
[[nodiscard]] Check check_expectation(const std::vector<Measurement>& measured, const Expectation& limits,
                                      const std::string& doubt = {});

}  // namespace switchbench::testbench
