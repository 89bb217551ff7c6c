#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/testbench/instruments.hpp>
#include <switchbench/testbench/result.hpp>
#include <switchbench/testbench/scenario.hpp>

#include "statistics/delay_histogram.hpp"

namespace switchbench::testbench {

[[nodiscard]] inline Sums operator+(const Sums& a, const Sums& b) {
  return {a.count + b.count, a.sum + b.sum, a.squares + b.squares};
}

/// From the sums of consecutive batches, with a jackknife over the batches for the standard error; for
/// batches of equal count that is the method of batch means. Nothing if there are no samples.
///
/// A frequency's events come in episodes, such as the losses of one congestion. `clump` is a generous size
/// for one, which stands in until the run has seen many. `least_clump` holds however many it has seen.
[[nodiscard]] std::optional<Estimate> estimate(const std::vector<Sums>& batches, Statistic statistic,
                                               double clump = 1, double least_clump = 0);

/// The batches with events, if they are so few that most hold a single episode.
[[nodiscard]] std::optional<std::uint32_t> count_episodes(const std::vector<Sums>& batches);

/// A quantile of delay, with Woodruff's interval: that of the tail's share, carried through the histogram.
/// `whole` says that delays are whole numbers.
[[nodiscard]] std::optional<Estimate> estimate_quantile(const std::vector<DelayHistogram::Counts>& batches,
                                                        double probability, bool whole);

/// The correlation between the errors of neighbouring batches.
[[nodiscard]] double lag_one_correlation(const std::vector<Sums>& batches);

/// As `estimate_quantile`, for one that a run may not reach: with too few samples, it has no upper limit.
[[nodiscard]] std::optional<Estimate> estimate_far_quantile(
    const std::vector<DelayHistogram::Counts>& batches, double probability, bool whole);

}  // namespace switchbench::testbench
