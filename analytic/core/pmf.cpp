#include "core/pmf.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace switchbench::analytic {

Pmf binomial(std::size_t trials, double probability) {
  if (!(probability >= 0 && probability <= 1)) {
    throw std::invalid_argument("a binomial's probability must be between 0 and 1");
  }
  // Ratios of neighbours, taken outwards from the mode, can only shrink: no factorial overflows.
  const auto n = static_cast<double>(trials);
  const std::size_t mode = std::min(trials, static_cast<std::size_t>((n + 1) * probability));
  Pmf result(trials + 1);
  result[mode] = 1;
  for (std::size_t k = mode; k < trials; ++k) {
    const auto j = static_cast<double>(k);
    result[k + 1] = result[k] * (n - j) * probability / ((j + 1) * (1 - probability));
  }
  for (std::size_t k = mode; k > 0; --k) {
    const auto j = static_cast<double>(k);
    result[k - 1] = result[k] * j * (1 - probability) / ((n - j + 1) * probability);
  }
  const double total = std::accumulate(result.begin(), result.end(), 0.0);
  for (double& p : result) p /= total;
  return result;
}

Pmf convolve(const Pmf& x, const Pmf& y, std::size_t cap) {
  if (x.empty() || y.empty()) return {};
  const Pmf& outer = x.size() <= y.size() ? x : y;
  const Pmf& inner = x.size() <= y.size() ? y : x;
  Pmf result(std::min(x.size() + y.size() - 2, cap) + 1);
  const std::vector<double> above = upper_tails(inner);
  for (std::size_t i = 0; i < outer.size(); ++i) {
    const double weight = outer[i];
    if (weight == 0) continue;
    const std::size_t below_cap = i < cap ? std::min(inner.size(), cap - i) : 0;
    for (std::size_t j = 0; j < below_cap; ++j) result[i + j] += weight * inner[j];
    if (below_cap < inner.size()) result.back() += weight * (inner[below_cap] + above[below_cap]);
  }
  return result;
}

Pmf convolution_power(const Pmf& x, std::size_t count, std::size_t cap) {
  Pmf result{1.0};
  for (Pmf square = x; count > 0; count /= 2) {
    if (count % 2 == 1) result = convolve(result, square, cap);
    if (count > 1) square = convolve(square, square, cap);
  }
  return result;
}

double mean(const Pmf& x) { return factorial_moment(x, 1); }

double variance(const Pmf& x) {
  const double centre = mean(x);
  double sum = 0;
  for (std::size_t k = x.size(); k-- > 0;) {
    const double distance = static_cast<double>(k) - centre;
    sum += distance * distance * x[k];
  }
  return sum;
}

double factorial_moment(const Pmf& x, std::size_t order) {
  double sum = 0;
  for (std::size_t k = x.size(); k-- > order;) {
    double term = x[k];
    for (std::size_t j = 0; j < order; ++j) term *= static_cast<double>(k - j);
    sum += term;
  }
  return sum;
}

double upper_tail(const Pmf& x, std::size_t k) {
  double sum = 0;
  for (std::size_t j = x.size(); j > 0 && j - 1 > k; --j) sum += x[j - 1];
  return sum;
}

std::vector<double> upper_tails(const Pmf& x) {
  std::vector<double> tails(x.size());
  for (std::size_t k = x.size(); k-- > 1;) tails[k - 1] = tails[k] + x[k];
  return tails;
}

std::size_t tail_quantile(const Pmf& x, double tail) {
  double above = 0;
  for (std::size_t k = x.size(); k-- > 1;) {
    above += x[k];
    if (above > tail) return k;
  }
  return 0;
}

std::size_t quantile(const Pmf& x, double probability) { return tail_quantile(x, 1 - probability); }

}  // namespace switchbench::analytic
