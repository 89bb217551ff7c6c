#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace switchbench::testbench {

inline constexpr std::size_t max_sweep_points = 100'000;

/// A key and the values that a sweep gives it, each as --set would take it.
struct Axis {
  std::string key;
  std::vector<std::string> values;
  std::string origin;  ///< For messages, such as "--vary".
};

/// Reads KEY=ITEM,ITEM,... An item is a value, FIRST:LAST, FIRST:LAST:STEP or FIRST:LAST:xFACTOR.
/// Commas within brackets, braces or quotes belong to their value. Throws InputError.
[[nodiscard]] Axis parse_axis(const std::string& text, const std::string& origin);

}  // namespace switchbench::testbench
