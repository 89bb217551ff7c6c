#include "shared_memory/fresh_excess.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>

namespace switchbench::analytic::shared_memory {
namespace {

/// The slots after which a queue has forgotten its state, to about 1e-6.
double horizon(const Switch& fabric) { return 20 / std::pow(1 - fabric.load, 2); }

/// Sums over lags go one at a time at first and then in blocks that grow by a sixteenth.
class LagBlock {
 public:
  void advance() {
    first_ += width_;
    width_ = std::ceil(first_ / 16);
  }
  [[nodiscard]] double middle() const { return std::floor(first_ + width_ / 2); }
  [[nodiscard]] double width() const { return width_; }

 private:
  double first_ = 1;
  double width_ = 1;
};

/// Element u: the chance that one more cell in a queue still lengthens it u slots later, which is that its
/// output has not idled since. Idle slots are renewals, and the hitting-time theorem gives their spacing.
std::vector<double> persistence(const Switch& fabric) {
  const auto n = static_cast<double>(fabric.ports);
  const double p = fabric.load;
  std::vector<double> persists(static_cast<std::size_t>(horizon(fabric)));
  double no_idle_yet = 1;
  double spacing_at_least = 1;
  for (std::size_t u = 0; u < persists.size(); ++u) {
    no_idle_yet -= (1 - p) * spacing_at_least;
    persists[u] = std::max(0.0, no_idle_yet);
    // A spacing of u + 1 has the probability of u arrivals in that many slots, over u + 1.
    const auto cells = static_cast<double>(u);
    const double trials = (cells + 1) * n;
    spacing_at_least -=
        std::exp(std::lgamma(trials + 1) - std::lgamma(cells + 2) - std::lgamma(trials - cells + 1) +
                 cells * std::log(p / n) + (trials - cells) * std::log1p(-p / n));
  }
  return persists;
}

}  // namespace

bool FreshExcess::affordable(const Switch& fabric) { return horizon(fabric) < 2.5e6; }

FreshExcess::FreshExcess(const Switch& fabric) {
  const double p = fabric.load;
  const std::vector<double> r = persistence(fabric);
  const double unshifted = std::inner_product(r.begin(), r.end(), r.begin(), 0.0);
  for (LagBlock block; block.middle() < static_cast<double>(r.size()); block.advance()) {
    const auto shifted = r.begin() + static_cast<std::ptrdiff_t>(block.middle());
    const double stay = std::accumulate(r.begin(), shifted, 0.0) / p;
    // Independent queues would give `stay`; the rest is their arrivals' negative covariance.
    const double coupling = 2 * (unshifted - std::inner_product(shifted, r.end(), r.begin(), 0.0));
    variance_rates_.push_back(static_cast<double>(fabric.ports - 1) * p * p * (1 - coupling / stay));
  }
}

// Spitzer's identity for a walk that steps up at a rate of half the variance and down exp(decay) times as
// often, with a normal approximation for the chance that it has not fallen.
double FreshExcess::fraction(double decay) const {
  const double steepness = std::expm1(decay) / (2 * std::sqrt(std::exp(decay) + 1));
  double exponent = 0;
  LagBlock block;
  for (std::size_t i = 0;; ++i, block.advance()) {
    const double rate = variance_rates_[std::min(i, variance_rates_.size() - 1)];
    const double term = std::erfc(steepness * std::sqrt(rate * block.middle()));
    exponent += term * block.width() / block.middle();
    if (!(term > 1e-9)) return std::exp(-exponent);
  }
}

}  // namespace switchbench::analytic::shared_memory
