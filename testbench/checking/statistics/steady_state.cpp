#include "statistics/steady_state.hpp"

#include <algorithm>
#include <cmath>

#include "statistics/estimate.hpp"

namespace switchbench::testbench {
namespace {

std::optional<Estimate> mean_of(const std::vector<Sums>& series, std::size_t from, std::size_t to) {
  return estimate(
      {series.begin() + static_cast<std::ptrdiff_t>(from), series.begin() + static_cast<std::ptrdiff_t>(to)},
      Statistic::mean);
}

}  // namespace

bool has_settled(const History& history, std::size_t metric) {
  const std::vector<Sums> series = history.series(metric);
  if (series.size() < History::groups) return true;
  const std::optional<Estimate> first = mean_of(series, 0, series.size() / 8);
  const std::optional<Estimate> rest = mean_of(series, series.size() / 8, series.size());
  if (!first || !rest) return true;
  // The first eighth has 7 times the variance of the rest, and the difference 8 times.
  return rest->value - first->value <= 4.5 * std::sqrt(8.0) * rest->standard_error + 1e-6 * rest->value;
}

bool batches_are_independent(const History& history, std::size_t metric) {
  return history.batches() >= History::groups &&
         lag_one_correlation(history.series(metric, 4 * History::groups)) < 0.4;
}

bool is_level(const History& history, std::size_t metric, double share) {
  double least = HUGE_VAL;
  double most = 0;
  for (const Sums& quarter : history.series(metric, 4)) {
    if (quarter.count == 0) return false;
    least = std::min(least, quarter.sum / quarter.count);
    most = std::max(most, quarter.sum / quarter.count);
  }
  return history.batches() >= History::groups && most - least <= share * least;
}

bool backlog_diverges(const History& history) {
  const std::vector<Sums> growth = history.growth();
  if (growth.size() < History::groups) return false;
  const Estimate whole = *mean_of(growth, 0, growth.size());
  const double early = mean_of(growth, 0, growth.size() / 2)->value;
  const double late = mean_of(growth, growth.size() / 2, growth.size())->value;
  return whole.value > 8 * whole.standard_error && late > 0.8 * early;
}

Slots window_for_time_scale(double time_scale) {
  return Slots(static_cast<std::uint64_t>(std::min(20 * time_scale * History::groups, 1e18)));
}

}  // namespace switchbench::testbench
