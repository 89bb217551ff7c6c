#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "booksim/configuration.hpp"

/// The tables of the scenario for a configuration. Each function refuses what its table cannot say.
namespace switchbench::testbench::booksim {

struct TomlLine {
  std::string key;
  std::string value;  ///< In TOML.
  std::string comment;
};

using Table = std::vector<TomlLine>;

[[nodiscard]] inline std::string in_quotes(const std::string& word) { return '"' + word + '"'; }

struct FabricTable {
  Table lines;
  std::int64_t ends = 0;
};

[[nodiscard]] FabricTable fabric_table(const Configuration& configuration);
[[nodiscard]] Table node_table(const Configuration& configuration);
[[nodiscard]] Table traffic_table(const Configuration& configuration, std::int64_t ends);

/// The line `destinations` of the last.
[[nodiscard]] TomlLine destinations_line(const Configuration& configuration, std::int64_t ends);

[[nodiscard]] bool has_only_single_flits(const Configuration& configuration);

}  // namespace switchbench::testbench::booksim
