#include "shared_memory/independent_queues.hpp"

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
  const std::vector<double> above = upper_tails(without_tail(arrivals, negligible_step));
  const auto others = static_cast<double>(count - 1);
  const auto next = [&](const Pmf& terms) {
    const std::size_t k = terms.size();
    double term = 0;
    for (std::size_t i = 1; i <= k && i < above.size(); ++i) {
      term += (static_cast<double>(k) + others * static_cast<double>(i)) * above[i] * terms[k - i];
    }
    return term / (static_cast<double>(k) * arrivals[0]);
  };
  return without_tail(from_recursion(next), negligible_tail);
}

// The same balance, applied to `total` as a recursive filter.
Pmf with_queue(Pmf total, const Pmf& arrivals) {
  constexpr double vanishing = 1e-200;  // Denormal numbers are slow.
  const std::vector<double> above = upper_tails(without_tail(arrivals, negligible_step));
  const double idle = 1 - mean(arrivals);
  for (std::size_t k = 0; k < total.size(); ++k) {
    double term = idle * total[k];
    for (std::size_t i = 1; i <= k && i < above.size(); ++i) term += above[i] * total[k - i];
    total[k] = term > vanishing ? term / arrivals[0] : 0;
    if (k + 1 == total.size() && total[k] > negligible_step) total.push_back(0);
  }
  return total;
}

}  // namespace switchbench::analytic::shared_memory
