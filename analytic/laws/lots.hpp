#pragma once

#include <cmath>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// Tests events that should happen by lot, in a tally for each row and column.
///
/// Let X be a tally's wins less their chances, and V the sum of the variances. For any r > 0,
///
///     exp(r |X| - (e^r - 1 - r) V)
///
/// is the larger of two supermartingales, whatever earlier draws did to later chances. So by Ville's
/// inequality, some tally passes the limit at some r of the grid in fewer than one fair run in 10^8, however
/// long. That needs a tally to have only one draw at a time, but not the tallies to be independent.
class Lots {
 public:
  struct Tally {
    double wins = 0;
    double due = 0;
    double variance = 0;

    [[nodiscard]] std::string text() const {
      return std::to_string(std::llround(wins)) + " times, where a fair lot gives about " +
             std::to_string(std::llround(due));
    }
  };

  Lots(std::uint32_t rows, std::uint32_t columns)
      : rows_(rows), columns_(columns), limit_(std::log(2e8 * rates * rows * columns)) {}

  /// Returns the tally if it has strayed too far.
  [[nodiscard]] const Tally* draw(std::uint32_t row, std::uint32_t column, double chance, bool won) {
    if (rows_[row].empty()) rows_[row].resize(columns_);
    Tally& tally = rows_[row][column];
    tally.wins += won ? 1 : 0;
    tally.due += chance;
    tally.variance += chance * (1 - chance);
    const double excess = std::abs(tally.wins - tally.due) - slack * tally.variance;
    if (excess <= 0 || excess * excess < 2 * limit_ * tally.variance) return nullptr;
    double rate = 4;
    for (int step = 0; step < rates; ++step, rate /= 2) {
      if (rate * excess - (std::expm1(rate) - rate) * tally.variance > limit_) return &tally;
    }
    return nullptr;
  }

 private:
  static constexpr int rates = 12;
  /// Hardware draws from a few bits, so its odds may be off by this share.
  static constexpr double slack = 0.02;

  std::vector<std::vector<Tally>> rows_;
  std::uint32_t columns_;
  double limit_;
};

}  // namespace switchbench::analytic::laws
