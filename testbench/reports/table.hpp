#pragma once

#include <string>

#include "scoreboard/result.hpp"

namespace switchbench::testbench {

/// A measured value with as many digits as its interval supports, such as "1.089 +- 0.002".
[[nodiscard]] std::string format_estimate(const Estimate& estimate);

/// The scoreboard, or the predictions, for a terminal.
[[nodiscard]] std::string to_table(const Result& result);

}  // namespace switchbench::testbench
