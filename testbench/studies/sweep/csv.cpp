#include "sweep/csv.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "sweep/folder.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

using Names = std::vector<std::string>;
using Fields = std::map<std::string, std::string>;

/// As RFC 4180 has it, with an apostrophe before text that a spreadsheet would take for a formula.
std::string field(std::string text) {
  const std::string_view start = trimmed(text).substr(0, 1);
  const bool is_number = text.size() > 1 && text.find_first_not_of("0123456789.", 1) == std::string::npos;
  if (start == "=" || start == "@" || ((start == "+" || start == "-") && !is_number)) text.insert(0, "'");
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

std::string line(const Names& texts) {
  std::string result;
  for (const std::string& text : texts) result += field(text) + ',';
  result.back() = '\n';
  return result;
}

void add_once(Names& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

Names columns_of(const Study& study, const std::vector<Point>& points, const Outcomes& outcomes) {
  Names columns = {study.sweeps.front().name.empty() ? "scenario" : "sweep"};
  for (const Sweep& sweep : study.sweeps) {
    for (const Axis& axis : sweep.axes) add_once(columns, axis.key);
  }
  columns.emplace_back("verdict");
  Names metrics;
  std::map<std::string, Names> by_metric;
  for (const Point& point : points) {
    for (const Cell& cell : outcome_of(point, outcomes).cells) {
      add_once(metrics, cell.metric);
      add_once(by_metric[cell.metric], cell.column);
    }
  }
  for (const std::string& metric : metrics) {
    columns.insert(columns.end(), by_metric[metric].begin(), by_metric[metric].end());
  }
  columns.insert(columns.end(), {"digest", "file", "note"});
  return columns;
}

Fields fields_of(const Sweep& sweep, const Point& point, const Outcome& outcome) {
  Fields fields = {{"sweep", sweep.name},
                   {"scenario", point.scenario},
                   {"verdict", outcome.verdict},
                   {"digest", outcome.digest},
                   {"note", outcome.note}};
  if (!outcome.json.empty()) fields["file"] = point_file(point.job->id);
  for (std::size_t axis = 0; axis < sweep.axes.size(); ++axis)
    fields[sweep.axes[axis].key] = point.values[axis];
  for (const Cell& cell : outcome.cells) fields[cell.column] = fmt::format("{}", cell.value);
  return fields;
}

}  // namespace

std::string to_csv(const Study& study, const std::vector<Point>& points, const Outcomes& outcomes) {
  const Names columns = columns_of(study, points, outcomes);
  std::string text = line(columns);
  for (const Point& point : points) {
    Fields fields = fields_of(study.sweeps[point.sweep], point, outcome_of(point, outcomes));
    Names row;
    for (const std::string& column : columns) row.push_back(fields[column]);
    text += line(row);
  }
  return text;
}

}  // namespace switchbench::testbench
