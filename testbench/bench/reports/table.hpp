#pragma once

#include <string>

#include <switchbench/testbench/result.hpp>
#include <switchbench/testbench/run.hpp>

namespace switchbench::testbench {

/// A measured value with as many digits as its interval supports, such as "1.089 +- 0.002".
[[nodiscard]] std::string format_estimate(const Estimate& estimate);

}  // namespace switchbench::testbench
