#pragma once

#include <cmath>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// A sequential test of whether random choices have the probabilities that they should. It keeps a tally for
/// each row and column, such as each output and input.
///
/// Let X be a tally's wins less the sum of their probabilities, and V the sum of the variances. For any r >
/// 0,
///
///     exp(r |X| - (e^r - 1 - r) V)
///
/// is the larger of two supermartingales, even if earlier draws affect later probabilities. By Ville's
/// inequality, the chance that a fair run of any length takes any tally past the limit, at any of the `rates`
/// values of r that are tried, is below 1e-8. A tally must get one draw at a time, but the tallies need not
/// be independent.
class BiasDetector {
 public:
  struct Tally {
    double wins = 0;
    double expected = 0;
    double variance = 0;

    [[nodiscard]] std::string text() const {
      return std::to_string(std::llround(wins)) + " times, where a fair lot gives about " +
             std::to_string(std::llround(expected));
    }
  };

  BiasDetector(std::uint32_t rows, std::uint32_t columns)
      : rows_(rows), columns_(columns), limit_(std::log(2e8 * rates * rows * columns)) {}

  /// Records a draw whose probability of winning was `chance`. Returns the tally if it is now too far from
  /// its expectation to be fair, and otherwise null.
  [[nodiscard]] const Tally* draw(std::uint32_t row, std::uint32_t column, double chance, bool won) {
    if (rows_[row].empty()) rows_[row].resize(columns_);
    Tally& tally = rows_[row][column];
    tally.wins += won ? 1 : 0;
    tally.expected += chance;
    tally.variance += chance * (1 - chance);
    const double excess = std::abs(tally.wins - tally.expected) - slack * tally.variance;
    if (excess <= 0 || excess * excess < 2 * limit_ * tally.variance) return nullptr;
    double rate = 4;
    for (int step = 0; step < rates; ++step, rate /= 2) {
      if (rate * excess - (std::expm1(rate) - rate) * tally.variance > limit_) return &tally;
    }
    return nullptr;
  }

 private:
  static constexpr int rates = 12;
  /// Hardware draws from a few random bits, so its probabilities may be off by this fraction.
  static constexpr double slack = 0.02;

  std::vector<std::vector<Tally>> rows_;
  std::uint32_t columns_;
  double limit_;
};

}  // namespace switchbench::analytic::laws
