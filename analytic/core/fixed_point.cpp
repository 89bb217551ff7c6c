#include "core/fixed_point.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/roots.hpp"

namespace switchbench::analytic {

// Conjugate directions in the logarithms, each followed until the gap no longer points along it.
bool find_fixed_point(const std::function<Vector(const Vector&)>& map, Vector start, double tolerance) {
  constexpr int most_rounds = 300;
  Vector direction(start.size());
  Vector point;
  Vector gap;
  // A component counts by its size, or many small ones that follow a large one would steer the search.
  const auto inner = [&](const Vector& a, const Vector& b) {
    double sum = 0.0;
    for (std::size_t i = 0; i < a.size(); ++i) sum += start[i] * a[i] * b[i];
    return sum;
  };
  const auto converged = [&] {
    return std::all_of(gap.begin(), gap.end(), [&](double part) { return std::abs(part) <= tolerance; });
  };
  const auto move = [&](double step) {
    point = start;
    for (std::size_t i = 0; i < point.size(); ++i) point[i] *= std::exp(step * direction[i]);
    gap = map(point);
    for (std::size_t i = 0; i < gap.size(); ++i) gap[i] = point[i] > 0.0 ? std::log(gap[i] / point[i]) : 0.0;
  };

  move(0.0);
  direction = gap;
  for (int round = 0; round < most_rounds && !converged(); ++round) {
    const Vector last_gap = gap;
    const double first_slope = inner(gap, direction);
    std::map<double, double> slopes{{0.0, first_slope}};
    // Zero once the search along this direction has gone far enough.
    const auto slope = [&](double step) {
      const auto [entry, is_new] = slopes.try_emplace(step);
      if (!is_new) return entry->second;
      move(step);
      const double value = inner(gap, direction);
      return entry->second = converged() || std::abs(value) < 0.01 * first_slope ? 0.0 : value;
    };
    double low = 0.0;
    double high = 1.0;
    while (slope(high) > 0.0 && high < 1e6) low = std::exchange(high, 3.0 * high);
    if (slope(high) < 0.0) (void)bracketed_root(slope, low, high, 20);

    start = point;
    const double kept = std::max(0.0, (inner(gap, gap) - inner(gap, last_gap)) / inner(last_gap, last_gap));
    for (std::size_t i = 0; i < gap.size(); ++i) direction[i] = gap[i] + kept * direction[i];
    if (inner(gap, direction) <= 0.0) direction = gap;
  }
  return converged();
}

}  // namespace switchbench::analytic
