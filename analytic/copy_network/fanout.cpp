#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>

#include <switchbench/analytic/fanout.hpp>

#include "copy_network/network.hpp"
#include "core/domain.hpp"
#include "core/pmf.hpp"

namespace switchbench::analytic::fanout {
namespace {

/// The ratio is at most 1, so nothing overflows.
Pmf falling(double ratio, std::size_t max_copies) {
  Pmf weights(max_copies + 1);
  weights[1] = 1;
  for (std::size_t k = 2; k <= max_copies; ++k) weights[k] = weights[k - 1] * ratio;
  const double total = std::accumulate(weights.rbegin(), weights.rend(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

Pmf falling_with_mean(double target, std::size_t max_copies) {
  if (target <= 1) return falling(0, max_copies);
  double low = 0;
  double high = 1;
  for (int halving = 0; halving < 64; ++halving) {
    const double middle = (low + high) / 2;
    (mean(falling(middle, max_copies)) < target ? low : high) = middle;
  }
  return falling(high, max_copies);
}

}  // namespace

std::vector<double> fixed(std::size_t copies) {
  if (copies == 0) throw std::invalid_argument("a fan-out must be at least 1");
  Pmf result(copies);
  result.push_back(1);
  return result;
}

std::vector<double> geometric(double mean, std::size_t max_copies) {
  const auto most = static_cast<double>(max_copies);
  if (!(mean >= 1 && mean <= most)) {
    throw std::invalid_argument("the mean fan-out must be between 1 and " + std::to_string(max_copies));
  }
  const double mirrored = most + 1 - mean;
  Pmf result = falling_with_mean(std::min(mean, mirrored), max_copies);
  if (mirrored < mean) std::reverse(result.begin() + 1, result.end());
  while (result.back() == 0) result.pop_back();
  return result;
}

std::vector<double> listed(const std::vector<double>& probabilities) {
  Pmf result(probabilities.size() + 1);
  std::copy(probabilities.begin(), probabilities.end(), result.begin() + 1);
  return copy_network::checked_fanout(result);
}

std::vector<double> with_unicast(const std::vector<double>& multicast, double unicast_fraction) {
  require_probability("the unicast fraction", unicast_fraction);
  Pmf result = copy_network::checked_fanout(multicast);
  for (double& p : result) p *= 1 - unicast_fraction;
  result[1] += unicast_fraction;
  return copy_network::checked_fanout(result);
}

double mean(const std::vector<double>& distribution) { return analytic::mean(distribution); }

}  // namespace switchbench::analytic::fanout
