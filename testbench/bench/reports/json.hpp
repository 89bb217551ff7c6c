#pragma once

#include <string>

#include <switchbench/testbench/result.hpp>
#include <switchbench/testbench/run.hpp>

namespace switchbench::testbench {

inline constexpr int result_format = 1;

}  // namespace switchbench::testbench
