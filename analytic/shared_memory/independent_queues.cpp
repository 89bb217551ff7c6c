#include "shared_memory/independent_queues.hpp"

#include <algorithm>
#include <vector>

#include "core/truncation.hpp"

namespace switchbench::analytic::shared_memory {

Moments queue_moments(const Pmf& arrivals) {
  const double idle = 1 - mean(arrivals);
  const double length = factorial_moment(arrivals, 2) / (2 * idle);
  return {length, length * length + length + factorial_moment(arrivals, 3) / (3 * idle)};
}

// The flows across a cut balance: q(k) a(0) is the sum over i >= 1 of q(k - i) P(A > i). So a queue is a
// geometric number of steps i, the total is a negative binomial number of them, and Panjer's recursion
// gives its terms from positive terms alone.
Pmf independent_total(const Pmf& arrivals, std::size_t count) {
  constexpr double rescale_above = 1e150;
  const std::vector<double> above = upper_tails(without_tail(arrivals, negligible_step));
  const auto others = static_cast<double>(count - 1);
  Pmf total{1.0};
  double peak = 1;
  for (std::size_t k = 1; total.back() > peak * negligible_step; ++k) {
    double term = 0;
    for (std::size_t i = 1; i <= k && i < above.size(); ++i) {
      term += (static_cast<double>(k) + others * static_cast<double>(i)) * above[i] * total[k - i];
    }
    total.push_back(term / (static_cast<double>(k) * arrivals[0]));
    peak = std::max(peak, total.back());
    if (peak > rescale_above) {
      for (double& earlier : total) earlier /= peak;
      peak = 1;
    }
  }
  return without_tail(normalised(total), negligible_tail);
}

}  // namespace switchbench::analytic::shared_memory
