#pragma once

#include <initializer_list>
#include <string>

#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

// A range of validity admits only what tests/calibration/grid.txt covers. Change them together.
namespace switchbench::testbench {

/// With a little slack, so that a value written as a limit is inside it.
[[nodiscard]] inline bool between(double value, double least, double most) {
  return value >= least * (1 - 1e-4) && value <= most * (1 + 1e-4);
}

/// As `calibrated`, for a model whose error grows with the load's `share` of saturation. The range runs from
/// 10% to the last of the rising `percents`, and the regime's name ends in ", to N%" with the first that
/// holds. The band of such a regime also covers the grid points of the lighter ones.
[[nodiscard]] Trust calibrated_by_load(const std::string& regime, bool in_range, double share,
                                       std::initializer_list<int> percents);

/// `trust` if a further condition of its range holds.
[[nodiscard]] Trust provided(bool in_range, const Trust& trust);

[[nodiscard]] bool has_fixed_fanout(const Traffic& traffic);

/// Fixed at up to 4 copies, or geometric with a mean of 1.2 to 4.
[[nodiscard]] bool has_calibrated_fanout(const Traffic& traffic, Port outputs);

}  // namespace switchbench::testbench
