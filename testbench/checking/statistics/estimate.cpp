#include "statistics/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "statistics/quantiles.hpp"

namespace switchbench::testbench {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double risk = 0.05;

Sums total_of(const std::vector<Sums>& batches) {
  return std::accumulate(batches.begin(), batches.end(), Sums{});
}

double evaluate(const Sums& sums, Statistic statistic) {
  const double mean = sums.sum / sums.count;
  return statistic == Statistic::variance ? std::max(0.0, sums.squares / sums.count - mean * mean) : mean;
}

double jackknife_error(const std::vector<Sums>& batches, const Sums& total, Statistic statistic) {
  std::vector<double> without_one;
  for (const Sums& batch : batches) {
    if (batch.count == total.count) return infinity;
    without_one.push_back(evaluate(
        {total.count - batch.count, total.sum - batch.sum, total.squares - batch.squares}, statistic));
  }
  const auto count = static_cast<double>(batches.size());
  double sum = 0;
  double squares = 0;
  for (const double value : without_one) {
    sum += value - without_one.front();
    squares += (value - without_one.front()) * (value - without_one.front());
  }
  return std::sqrt(std::max(0.0, squares - sum * sum / count) * (count - 1) / count);
}

std::size_t batches_with_events(const std::vector<Sums>& batches) {
  return static_cast<std::size_t>(
      std::count_if(batches.begin(), batches.end(), [](const Sums& batch) { return batch.sum > 0; }));
}

/// The interval of Fay and Feuer, "Confidence intervals for directly standardized rates", for a Poisson
/// number of episodes of unequal size. The total is taken as gamma distributed, so its skew follows the
/// number of episodes, and the upper limit allows for one more. For episodes of one size it is the exact
/// Poisson interval, and for many it becomes that of batch means.
Range<double> episode_interval(const Estimate& share, double half_width) {
  constexpr double normal_quantile = 1.959964;
  const double variance = std::pow(half_width / normal_quantile, 2);
  const double one_more = share.clump / share.samples;
  return {share.value > 0 ? gamma_quantile(share.value, variance, risk / 2) : 0,
          gamma_quantile(share.value + one_more, variance + one_more * one_more, 1 - risk / 2)};
}

}  // namespace

double Estimate::half_width() const { return std::max(value - interval.least, interval.most - value); }

std::optional<Estimate> estimate(const std::vector<Sums>& batches, Statistic statistic, double clump,
                                 double least_clump) {
  const Sums total = total_of(batches);
  if (total.count <= 0) return std::nullopt;
  Estimate result;
  result.statistic = statistic;
  result.value = evaluate(total, statistic);
  result.samples = total.count;
  result.degrees_of_freedom = std::max(1.0, static_cast<double>(batches.size()) - 1);
  result.standard_error = jackknife_error(batches, total, statistic);
  const double half_width = student_t(result.degrees_of_freedom, risk) * result.standard_error;
  result.interval = {result.value - half_width, result.value + half_width};
  if (statistic != Statistic::frequency) return result;

  result.none_seen = total.sum == 0;
  // The variance over the mean is the size of the episode that a typical event belongs to.
  const double seen_clump =
      result.value > 0 ? total.count * std::pow(result.standard_error, 2) / result.value : 0;
  result.clump =
      std::max({seen_clump, least_clump, batches_with_events(batches) == batches.size() ? 0 : clump});
  if (std::isfinite(half_width)) result.interval = episode_interval(result, half_width);
  if (result.none_seen) result.interval = {0, std::min(result.interval.most, 1.0)};
  return result;
}

std::optional<std::uint32_t> count_episodes(const std::vector<Sums>& batches) {
  const std::size_t count = batches_with_events(batches);
  return 4 * count <= batches.size() ? std::optional(static_cast<std::uint32_t>(count)) : std::nullopt;
}

std::optional<Estimate> estimate_quantile(const std::vector<DelayHistogram::Counts>& batches,
                                          double probability, bool whole) {
  std::vector<double> cumulative;
  for (const DelayHistogram::Counts& batch : batches) {
    cumulative.resize(std::max(cumulative.size(), batch.size()));
    for (std::size_t bin = 0; bin < batch.size(); ++bin) cumulative[bin] += static_cast<double>(batch[bin]);
  }
  std::partial_sum(cumulative.begin(), cumulative.end(), cumulative.begin());
  if (cumulative.empty() || cumulative.back() == 0) return std::nullopt;

  const auto bin_at = [&](double share) {
    const double rank = std::clamp(share * cumulative.back(), 1.0, cumulative.back());
    return static_cast<std::size_t>(std::lower_bound(cumulative.begin(), cumulative.end(), rank) -
                                    cumulative.begin());
  };
  const auto least_in = [&](std::size_t bin) {
    return whole ? std::ceil(DelayHistogram::lower_edge(bin)) : DelayHistogram::lower_edge(bin);
  };
  const auto most_in = [&](std::size_t bin) { return least_in(bin + 1) - (whole ? 1 : 0); };
  // The fraction of samples in `bin` or above. Its error decides whether the quantile could be across that
  // edge.
  const auto share_from = [&](std::size_t bin) {
    std::vector<Sums> tails;
    for (const DelayHistogram::Counts& batch : batches) {
      const auto from = batch.begin() + static_cast<std::ptrdiff_t>(std::min(bin, batch.size()));
      tails.push_back(
          {std::accumulate(batch.begin(), batch.end(), 0.0), std::accumulate(from, batch.end(), 0.0)});
    }
    return *estimate(tails, Statistic::mean);
  };

  const std::size_t bin = bin_at(probability);
  const Estimate below = share_from(bin);
  const Estimate above = share_from(bin + 1);
  const auto range = [&](double miss) {
    const double t = student_t(below.degrees_of_freedom, miss);
    const double highest = probability + t * above.standard_error;
    return Range<double>{least_in(bin_at(probability - t * below.standard_error)),
                         highest >= 1 ? infinity : most_in(bin_at(highest))};
  };
  Estimate result;
  result.value = least_in(bin);
  result.samples = cumulative.back();
  result.interval = range(risk);
  result.plausible = range(1e-6);
  return result;
}

std::optional<Estimate> estimate_far_quantile(const std::vector<DelayHistogram::Counts>& batches,
                                              double probability, bool whole) {
  std::optional<Estimate> result = estimate_quantile(batches, probability, whole);
  // The chance that even the greatest sample is below the quantile, were they all independent.
  if (result && std::pow(probability, result->samples) > risk / 2)
    result->interval.most = result->plausible->most = infinity;
  return result;
}

double lag_one_correlation(const std::vector<Sums>& batches) {
  const Sums total = total_of(batches);
  if (total.count <= 0) return 0;
  double previous = 0;
  double squares = 0;
  double products = 0;
  for (const Sums& batch : batches) {
    const double error = batch.sum - batch.count * (total.sum / total.count);
    squares += error * error;
    products += error * previous;
    previous = error;
  }
  // Errors at the level of rounding are a constant, which has no correlation.
  return squares > 1e-20 * total.sum * total.sum ? products / squares : 0;
}

}  // namespace switchbench::testbench
