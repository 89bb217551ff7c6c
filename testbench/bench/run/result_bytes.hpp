#pragma once

#include <string>

#include <switchbench/testbench/result.hpp>

namespace switchbench::testbench {

/// A result for its way from one process to another of the same program.
[[nodiscard]] std::string to_bytes(const Result& result);
[[nodiscard]] Result result_from_bytes(std::string_view bytes);

}  // namespace switchbench::testbench
