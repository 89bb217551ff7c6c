#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <fmt/core.h>

namespace switchbench::bench {

using Row = std::vector<std::string>;

/// Three significant digits with no exponent, or a dash for what was not measured.
inline std::string figure(double value) {
  if (!std::isfinite(value)) return "-";
  const int magnitude = value > 0 ? static_cast<int>(std::floor(std::log10(value))) : 2;
  return fmt::format("{:.{}f}", value, std::clamp(2 - magnitude, 0, 4));
}

/// Prints Markdown whose columns also line up as text, or nothing if there are no rows.
inline void print_table(const std::string& title, const Row& header, std::vector<Row> rows) {
  if (rows.empty()) return;
  rows.insert(rows.begin(), header);
  std::vector<std::size_t> widths(header.size(), 3);
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  Row rule;
  for (const std::size_t width : widths) rule.emplace_back(width, '-');
  rows.insert(rows.begin() + 1, rule);
  fmt::print("\n### {}\n\n", title);
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) fmt::print("| {:{}} ", row[i], widths[i]);
    fmt::print("|\n");
  }
}

inline const std::vector<unsigned> table_sizes = {8, 32, 64, 1024};

/// A row of `name` and `cell(ports)` for each size; none if every cell is a dash.
template <class Cell>
void add_row_by_size(std::vector<Row>& rows, const std::string& name, const Cell& cell) {
  Row row = {name};
  for (const unsigned ports : table_sizes) row.push_back(cell(ports));
  if (std::any_of(row.begin() + 1, row.end(), [](const std::string& text) { return text != "-"; })) {
    rows.push_back(row);
  }
}

inline void print_table_by_size(const std::string& title, const std::vector<Row>& rows) {
  Row header = {"Ports"};
  for (const unsigned ports : table_sizes) header.push_back(std::to_string(ports));
  print_table(title, header, rows);
}

}  // namespace switchbench::bench
