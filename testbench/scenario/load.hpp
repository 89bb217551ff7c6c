#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// How a baseline's file begins.
inline constexpr std::string_view baseline_opening = "# switchbench baseline, format ";

/// Parses TOML text. `name` is the file that messages blame.
[[nodiscard]] Scenario parse_scenario(std::string_view text, const std::string& name,
                                      const std::filesystem::path& directory);

/// The scenario in a file or, if there is no such file, the built-in one of that name.
[[nodiscard]] Scenario load_scenario(const std::string& file_or_name);

/// Reads a value from the command line: TOML if it is that, and otherwise a word or a list of bare words.
[[nodiscard]] Value parse_value(std::string_view text);

/// Applies KEY=VALUE, which came from the command line's `option`. KEY= removes the key.
void apply_override(Scenario& scenario, const std::string& assignment, const std::string& option = "--set");

}  // namespace switchbench::testbench
