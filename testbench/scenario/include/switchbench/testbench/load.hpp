#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// Parses TOML text. `name` is the file that messages blame.
[[nodiscard]] Scenario parse_scenario(std::string_view text, const std::string& name,
                                      const std::filesystem::path& directory);

/// The scenario in a file or, if there is no such file, the built-in one of that name.
[[nodiscard]] Scenario load_scenario(const std::string& file_or_name);

/// Applies KEY=VALUE, which came from the command line's `option`. KEY= removes the key.
void apply_override(Scenario& scenario, const std::string& assignment, const std::string& option = "--set");

}  // namespace switchbench::testbench
