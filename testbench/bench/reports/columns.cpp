#include "reports/columns.hpp"

#include <algorithm>
#include <numeric>

namespace switchbench::testbench {
namespace {

/// Each with the two spaces before it.
std::vector<std::size_t> column_widths(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], 2 + row[column].size());
    }
  }
  return widths;
}

/// Breaks after a comma if one is near the edge, so that a setting stays with its value.
std::string wrapped(std::string line, std::size_t indent, std::size_t width) {
  const std::size_t near = (width - indent) / 3;
  std::string text;
  while (line.size() > width) {
    std::size_t space = line.rfind(' ', width);
    if (const std::size_t comma = line.rfind(", ", width - 1);
        comma != std::string::npos && comma + near > width)
      space = comma + 1;
    if (space == std::string::npos || space <= indent) break;
    text += line.substr(0, space) + "\n";
    line.replace(0, space + 1, indent, ' ');
  }
  return text + line + "\n";
}

}  // namespace

std::string align(const std::vector<Row>& rows, std::size_t width) {
  const std::vector<std::size_t> widths = column_widths(rows);
  std::string text;
  for (const Row& row : rows) {
    std::string line;
    std::size_t last_cell = 0;
    for (std::size_t column = 0; column < row.size(); ++column) {
      last_cell = line.size() + 2;
      line += "  " + row[column] + std::string(widths[column] - 2 - row[column].size(), ' ');
    }
    text += wrapped(line.erase(line.find_last_not_of(' ') + 1), last_cell, width);
  }
  return text;
}

std::size_t width_of(const std::vector<Row>& rows) {
  const std::vector<std::size_t> widths = column_widths(rows);
  return std::accumulate(widths.begin(), widths.end(), std::size_t{0});
}

}  // namespace switchbench::testbench
