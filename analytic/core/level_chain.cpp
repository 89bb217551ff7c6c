#include "core/level_chain.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>

namespace switchbench::analytic {
namespace {

/// Puts the removed states back, lowest first. Each one's mass balances the flow from those before it.
class Masses {
 public:
  explicit Masses(std::size_t states) { masses_.reserve(states); }

  /// `weights` are those into the new state from the last `count` states; `outflow` is its own to them.
  void append(const double* weights, std::size_t count, double outflow) {
    constexpr double largest_mass = 1e30;
    const double inflow =
        std::inner_product(weights, weights + count, masses_.data() + masses_.size() - count, 0.0);
    if (masses_.empty()) {
      masses_.push_back(1);
    } else if (inflow > largest_mass * outflow) {
      shrink(outflow / inflow);
      masses_.push_back(1);
    } else {
      masses_.push_back(inflow > 0 ? inflow / outflow : 0);
    }
  }

  [[nodiscard]] Vector normalised() && {
    shrink(1 / std::accumulate(masses_.begin(), masses_.end(), 0.0));
    return std::move(masses_);
  }

 private:
  void shrink(double factor) {
    for (std::size_t i = first_positive_; i < masses_.size(); ++i) masses_[i] *= factor;
    while (first_positive_ < masses_.size() && masses_[first_positive_] == 0) ++first_positive_;
  }

  Vector masses_;
  std::size_t first_positive_ = 0;
};

}  // namespace

BandedChain::BandedChain(std::size_t states, std::size_t max_down, std::size_t max_up)
    : states_(states), max_down_(std::min(max_down, states)), max_up_(std::min(max_up, states)) {
  if (states == 0) throw std::invalid_argument("a banded chain needs a state");
  weights_.resize(states * (max_down_ + max_up_ + 1));
}

double& BandedChain::at(std::size_t from, std::size_t to) {
  return weights_[to * (max_down_ + max_up_ + 1) + (from + max_up_ - to)];
}

void BandedChain::add(std::size_t from, std::size_t to, double weight) {
  if (from >= states_ || to >= states_ || to > from + max_up_ || from > to + max_down_) {
    throw std::invalid_argument("the jump from " + std::to_string(from) + " to " + std::to_string(to) +
                                " is outside the chain's band");
  }
  at(from, to) += weight;
}

Vector BandedChain::stationary() && {
  for (std::size_t k = states_; k-- > 0;) {
    const std::size_t lowest = k - std::min(k, max_down_);
    const std::size_t origins = std::min(k, max_up_);
    double outflow = 0;
    for (std::size_t j = lowest; j < k; ++j) outflow += at(k, j);
    at(k, k) = outflow;
    const double* into_removed = &at(k - origins, k);
    for (std::size_t j = lowest; j < k && outflow > 0; ++j) {
      const double share = at(k, j) / outflow;
      double* into_kept = &at(k - origins, j);
      for (std::size_t i = 0; i < origins; ++i) into_kept[i] += share * into_removed[i];
    }
  }
  Masses masses(states_);
  for (std::size_t k = 0; k < states_; ++k) {
    const std::size_t origins = std::min(k, max_up_);
    masses.append(&at(k - origins, k), origins, at(k, k));
  }
  return std::move(masses).normalised();
}

}  // namespace switchbench::analytic
