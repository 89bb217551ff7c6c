#pragma once

#include <string>

#include "scoreboard/result.hpp"

namespace switchbench::testbench {

inline constexpr int result_format = 1;

/// The result as docs/results.md describes it.
[[nodiscard]] std::string to_json(const Result& result);

}  // namespace switchbench::testbench
