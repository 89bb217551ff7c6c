#pragma once

#include <string>
#include <vector>

namespace switchbench::testbench {

using Row = std::vector<std::string>;

/// Rows as left-aligned columns, each line indented by two spaces.
[[nodiscard]] std::string align(const std::vector<Row>& rows);

}  // namespace switchbench::testbench
