#pragma once

#include <string_view>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// Reads a value from the command line: TOML if it is that, and otherwise a word or a list of bare words.
[[nodiscard]] Value parse_value(std::string_view text);

}  // namespace switchbench::testbench
