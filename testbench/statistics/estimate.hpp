#pragma once

#include <optional>
#include <vector>

#include <switchbench/testbench/instruments.hpp>
#include <switchbench/testbench/scenario.hpp>

#include "statistics/delay_histogram.hpp"

namespace switchbench::testbench {

/// A measured figure and how well it is known.
struct Estimate {
  double value = 0;
  Range<double> interval{0, 0};  ///< 95%; unbounded if there were too few batches to tell.
  Statistic statistic = Statistic::mean;
  double standard_error = 0;
  double degrees_of_freedom = 0;
  double samples = 0;
  bool none_seen = false;                  ///< A frequency with no events: the interval is an upper bound.
  std::optional<Range<double>> plausible;  ///< For a quantile: misses the truth far less than once in 10^4.

  [[nodiscard]] double half_width() const;
};

/// From the sums of consecutive batches, with a jackknife over the batches for the standard error; for
/// batches of equal count that is the method of batch means. Nothing if there are no samples.
[[nodiscard]] std::optional<Estimate> estimate(const std::vector<Sums>& batches, Statistic statistic);

/// A quantile of delay, with Woodruff's interval: that of the tail's share, carried through the histogram.
/// `whole` says that delays are whole numbers.
[[nodiscard]] std::optional<Estimate> estimate_quantile(const std::vector<DelayHistogram::Counts>& batches,
                                                        double probability, bool whole);

/// The correlation between the errors of neighbouring batches.
[[nodiscard]] double lag_one_correlation(const std::vector<Sums>& batches);

/// The t such that Student's distribution puts `risk` outside -t .. t.
[[nodiscard]] double student_t(double degrees_of_freedom, double risk);

}  // namespace switchbench::testbench
