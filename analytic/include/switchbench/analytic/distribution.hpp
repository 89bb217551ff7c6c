#pragma once

#include <cstddef>
#include <vector>

namespace switchbench::analytic {

/// The distribution of a count X of packets or slots. One with no upper limit is cut where its tail is
/// below 1e-18, so tails down to 1e-15 are good to three digits or more.
class Distribution {
 public:
  /// X is always 0.
  Distribution() = default;
  /// Element k of `probabilities` is P(X = k).
  explicit Distribution(std::vector<double> probabilities);

  [[nodiscard]] const std::vector<double>& probabilities() const { return probabilities_; }
  [[nodiscard]] double mean() const;
  [[nodiscard]] double variance() const;
  /// P(X > k).
  [[nodiscard]] double tail(std::size_t k) const;
  /// The least k with P(X <= k) >= `probability`.
  [[nodiscard]] std::size_t quantile(double probability) const;
  /// The least k with P(X > k) <= `tail`.
  [[nodiscard]] std::size_t tail_quantile(double tail) const;

 private:
  std::vector<double> probabilities_{1.0};
};

}  // namespace switchbench::analytic
