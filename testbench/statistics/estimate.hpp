#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/testbench/instruments.hpp>
#include <switchbench/testbench/scenario.hpp>

#include "statistics/delay_histogram.hpp"

namespace switchbench::testbench {

[[nodiscard]] inline Sums operator+(const Sums& a, const Sums& b) {
  return {a.count + b.count, a.sum + b.sum, a.squares + b.squares};
}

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
  double clump = 1;  ///< For a frequency: the events that an episode which the run missed might have brought.
  std::optional<std::uint32_t> episodes;  ///< For a frequency whose episodes were few enough to count.

  [[nodiscard]] double half_width() const;
};

/// From the sums of consecutive batches, with a jackknife over the batches for the standard error; for
/// batches of equal count that is the method of batch means. Nothing if there are no samples.
///
/// A frequency's events come in episodes, such as the losses of one congestion. `clump` is a generous size
/// for one, which stands in until the run has seen many.
[[nodiscard]] std::optional<Estimate> estimate(const std::vector<Sums>& batches, Statistic statistic,
                                               double clump = 1);

/// The batches with events, if they are so few that most hold a single episode.
[[nodiscard]] std::optional<std::uint32_t> count_episodes(const std::vector<Sums>& batches);

/// A quantile of delay, with Woodruff's interval: that of the tail's share, carried through the histogram.
/// `whole` says that delays are whole numbers.
[[nodiscard]] std::optional<Estimate> estimate_quantile(const std::vector<DelayHistogram::Counts>& batches,
                                                        double probability, bool whole);

/// The correlation between the errors of neighbouring batches.
[[nodiscard]] double lag_one_correlation(const std::vector<Sums>& batches);

}  // namespace switchbench::testbench
