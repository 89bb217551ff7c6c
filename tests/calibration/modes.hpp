#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "calibration/runner.hpp"

namespace switchbench::calibration {

inline constexpr const char* grid_file = "tests/calibration/grid.txt";
inline constexpr const char* scenarios_file = "tests/calibration/scenarios.txt";

struct Request {
  const Runner& runner;
  std::string kind;
  std::optional<std::size_t> count;  ///< Of points or seeds.
  std::uint64_t seed = 1;            ///< Of the random points.
};

// Each prints its findings for one fabric kind, and returns whether they meet their targets.

bool write_bands(const Request& request);
bool list_errors(const Request& request);
bool check_bands(const Request& request);
bool measure_coverage(const Request& request);
bool measure_power(const Request& request);
bool measure_saturation(const Request& request);

}  // namespace switchbench::calibration
