#include "shared_memory/maximum_entropy.hpp"

#include <algorithm>
#include <cmath>

#include "core/roots.hpp"
#include "core/truncation.hpp"

namespace switchbench::analytic::shared_memory {
namespace {

/// Eq. 9, with the exponent written as slope k + curvature k (k - 1) / 2.
Pmf exponential_family(std::size_t ports, double slope, double curvature) {
  Pmf weights(ports + 1);
  for (std::size_t k = 1; k <= ports; ++k) {
    weights[k] = weights[k - 1] + slope + curvature * static_cast<double>(k - 1);
  }
  const double largest = *std::max_element(weights.begin(), weights.end());
  for (double& weight : weights) weight = std::exp(weight - largest);
  return normalised(weights);
}

}  // namespace

// The mean rises with the slope and, at a fixed mean, the variance with the curvature, so two bracketed
// searches, one inside the other, cannot fail as Newton's method can.
Pmf reduced_variance_arrivals(const Switch& fabric) {
  constexpr double steepest = 20;
  const double p = fabric.load;
  const auto with_right_mean = [&](double curvature) {
    const double slope = bracketed_root(
        [&](double guess) { return mean(exponential_family(fabric.ports, guess, curvature)) / p - 1; },
        std::log(p) - steepest, steepest);
    return exponential_family(fabric.ports, slope, curvature);
  };
  const double pairs = p * p * (1 - 1 / std::sqrt(static_cast<double>(fabric.ports)));
  return with_right_mean(bracketed_root(
      [&](double guess) { return factorial_moment(with_right_mean(guess), 2) / pairs - 1; }, -steepest, 0));
}

}  // namespace switchbench::analytic::shared_memory
