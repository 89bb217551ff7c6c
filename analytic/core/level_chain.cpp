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

void check_shapes(const std::vector<Level>& levels) {
  if (levels.empty()) throw std::invalid_argument("a level chain needs a level");
  for (std::size_t l = 0; l < levels.size(); ++l) {
    const Level& level = levels[l];
    const std::size_t size = level.local.rows();
    const auto joins = [&](const Matrix& block, const Level& other) {
      return block.rows() == size && block.cols() == other.local.rows();
    };
    if (size == 0 || level.local.cols() != size || (l > 0 && !joins(level.down, levels[l - 1])) ||
        (l + 1 < levels.size() && !joins(level.up, levels[l + 1]))) {
      throw std::invalid_argument("the blocks of level " + std::to_string(l) + " have the wrong shape");
    }
  }
}

void paste(Matrix& whole, std::size_t row, std::size_t col, const Matrix& block) {
  for (std::size_t i = 0; i < block.rows(); ++i) {
    std::copy_n(block.data() + i * block.cols(), block.cols(), &whole(row + i, col));
  }
}

/// Reduces `weights` to its first `kept` states. Returns a row for each removed state: its weights from
/// the states before it, then its total weight to them.
Matrix remove_states(Matrix& weights, std::size_t kept) {
  Matrix removed(weights.rows() - kept, weights.rows());
  for (std::size_t k = weights.rows(); k-- > kept;) {
    double* exits = &weights(k, 0);
    const double outflow = std::accumulate(exits, exits + k, 0.0);
    const auto first = static_cast<std::size_t>(
        std::find_if(exits, exits + k, [](double weight) { return weight > 0; }) - exits);
    for (std::size_t j = first; j < k; ++j) exits[j] /= outflow;
    removed(k - kept, k) = outflow;
    for (std::size_t i = 0; i < k; ++i) {
      double* row = &weights(i, 0);
      const double entry = removed(k - kept, i) = row[k];
      if (entry == 0) continue;
      for (std::size_t j = first; j < k; ++j) row[j] += entry * exits[j];
    }
  }
  Matrix rest(kept, kept);
  for (std::size_t i = 0; i < kept; ++i) std::copy_n(&weights(i, 0), kept, &rest(i, 0));
  weights = std::move(rest);
  return removed;
}

}  // namespace

std::vector<Vector> stationary_by_level(const std::vector<Level>& levels) {
  check_shapes(levels);
  std::vector<Matrix> removed(levels.size());
  Matrix top = levels.back().local;
  std::size_t states = levels.front().local.rows();
  for (std::size_t l = levels.size() - 1; l > 0; --l) {
    const std::size_t below = levels[l - 1].local.rows();
    states += top.rows();
    Matrix pair(below + top.rows(), below + top.rows());
    paste(pair, 0, 0, levels[l - 1].local);
    paste(pair, 0, below, levels[l - 1].up);
    paste(pair, below, 0, levels[l].down);
    paste(pair, below, below, top);
    removed[l] = remove_states(pair, below);
    top = std::move(pair);
  }
  removed[0] = remove_states(top, 0);

  Masses masses(states);
  for (Matrix& level : removed) {
    for (std::size_t i = 0; i < level.rows(); ++i) {
      const std::size_t before = level.cols() - level.rows() + i;
      masses.append(&level(i, 0), before, level(i, before));
    }
  }
  const Vector flat = std::move(masses).normalised();
  std::vector<Vector> result;
  const double* next = flat.data();
  for (const Matrix& level : removed) {
    result.emplace_back(next, next + level.rows());
    next += level.rows();
  }
  return result;
}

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
