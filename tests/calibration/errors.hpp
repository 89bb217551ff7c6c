#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::calibration {

/// One model's errors over the grid points of a regime, and the band that follows from them.
class Errors {
 public:
  using Percents = testbench::Range<double>;

  /// A point that measured nothing where something was predicted leaves the error unbounded.
  void add(double predicted, double measured, double standard_error) {
    const bool same = predicted == measured;
    const double error = same ? 0 : std::log(predicted / measured);
    const double doubt = measured > 0 ? one_sided_95 * standard_error / measured : 0;
    seen_ = {std::min(seen_.least, error), std::max(seen_.most, error)};
    possible_ = {std::min(possible_.least, error - doubt), std::max(possible_.most, error + doubt)};
    ++count_;
  }

  [[nodiscard]] int count() const { return count_; }

  /// The extremes of predicted / measured - 1.
  [[nodiscard]] Percents seen() const {
    return {100 * std::expm1(seen_.least), 100 * std::expm1(seen_.most)};
  }

  /// Rounded outwards to 0.1%. Nothing if it would span more than a factor of 3.
  [[nodiscard]] std::optional<Percents> band() const {
    const double margin = share_of_spread * (seen_.most - seen_.least) + least_margin;
    const double least = possible_.least - margin;
    const double most = possible_.most + margin;
    if (count_ == 0 || !(most - least <= std::log(3.0))) return std::nullopt;
    return Percents{std::floor(1000 * std::expm1(least)) / 10, std::ceil(1000 * std::expm1(most)) / 10};
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr double one_sided_95 = 1.645;
  // The allowance for what lies between the points.
  static constexpr double share_of_spread = 0.1;
  static constexpr double least_margin = 0.002;

  // Logarithms of predicted / measured, without and with each point's sampling error.
  testbench::Range<double> seen_{infinity, -infinity};
  testbench::Range<double> possible_{infinity, -infinity};
  int count_ = 0;
};

}  // namespace switchbench::calibration
