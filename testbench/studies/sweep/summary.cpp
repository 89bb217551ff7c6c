#include "sweep/summary.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "reports/columns.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t most_rows = 40;

std::optional<double> value_in(const Outcome& outcome, const std::string& column) {
  const auto found = std::find_if(outcome.cells.begin(), outcome.cells.end(),
                                  [&](const Cell& cell) { return cell.column == column; });
  return found == outcome.cells.end() ? std::nullopt : std::optional(found->value);
}

std::string figure_in(const Outcome& outcome, const std::string& metric) {
  const std::optional<double> value = value_in(outcome, metric);
  if (!value) return "-";
  const std::optional<double> half_width = value_in(outcome, metric + "_half_width");
  if (half_width == 0.0) return fmt::format("{:.4g}", *value);
  return fmt::format("{:.4g} +- {}", *value, half_width ? fmt::format("{:.2g}", *half_width) : "?");
}

}  // namespace

std::string to_summary(const Study& study, const std::vector<Point>& points, const Outcomes& outcomes) {
  if (points.size() > most_rows) return "";
  const Row metrics = {"latency_ns", "total_delay", "total_delay_p99", "throughput", "loss"};
  std::vector<Row> rows = {
      {"", "latency (ns)", "delay (slots)", "p99 (slots)", "throughput", "loss", "verdict"}};
  bool has_figures = false;
  for (const Point& point : points) {
    const Outcome outcome = outcome_of(point, outcomes);
    const Sweep& sweep = study.sweeps[point.sweep];
    Row& row = rows.emplace_back(Row{sweep.name.empty() ? point.scenario : sweep.name});
    for (std::size_t axis = 0; axis < sweep.axes.size(); ++axis) {
      const std::string& key = sweep.axes[axis].key;
      row[0] += " " + key.substr(key.find('.') + 1) + "=" + point.values[axis];
    }
    for (const std::string& metric : metrics)
      has_figures |= row.emplace_back(figure_in(outcome, metric)) != "-";
    // The other points' notes follow the table.
    row.push_back(outcome.verdict +
                  (outcome.verdict == "pass" && !outcome.note.empty() ? ": " + outcome.note : ""));
  }
  return has_figures ? align(rows) + "\n" : "";
}

}  // namespace switchbench::testbench
