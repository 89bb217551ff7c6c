#pragma once

#include <string>
#include <vector>

namespace switchbench::testbench {

using Row = std::vector<std::string>;

/// Rows as left-aligned columns, each line indented by two spaces. A row's last cell is broken between words
/// where its line would be wider than `width`.
[[nodiscard]] std::string align(const std::vector<Row>& rows, std::size_t width = std::string::npos);

/// The most that a line of the aligned rows could take.
[[nodiscard]] std::size_t width_of(const std::vector<Row>& rows);

}  // namespace switchbench::testbench
