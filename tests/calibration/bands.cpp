#include <map>
#include <sstream>
#include <tuple>

#include <fmt/core.h>

#include "calibration/errors.hpp"
#include "calibration/modes.hpp"
#include "files/output_file.hpp"
#include "files/text_file.hpp"

namespace switchbench::calibration {
namespace {

using testbench::Estimate;
using testbench::Prediction;

constexpr const char* bands_file = "testbench/checking/scoreboard/bands.inc";
constexpr const char* docs_file = "docs/theory/bands.md";

using Subject = std::tuple<std::string, std::string, std::string>;  // metric, model, regime

struct Row {
  Errors overall;
  Errors by_port;
};

/// Calls `visit` with each prediction inside its range of validity, and what the run measured of it.
template <class Visit>
void each_in_range(const std::vector<Trial>& trials, Visit visit) {
  for (const Trial& trial : trials) {
    for (const Prediction& prediction : trial.predicted) {
      if (prediction.trust.regime.empty() || prediction.metric == "saturation") continue;
      // The plain run of a point that is split is too short to measure the rest.
      if (trial.point.count("run.method") != 0 && prediction.metric != "loss") continue;
      const Estimate* estimate = find_estimate(trial.measured, prediction.metric, prediction.port);
      if (estimate != nullptr || trial.unstable)
        visit(trial, prediction, estimate != nullptr ? *estimate : Estimate{});
    }
  }
}

/// "R, to 90%" covers "R, to 70%" too, which holds the points at its lower edge.
bool covers(const std::string& regime, const std::string& other) {
  const std::size_t load = regime.rfind(", to ");
  if (load == std::string::npos || load != other.rfind(", to ")) return regime == other;
  return regime.compare(0, load, other, 0, load) == 0 &&
         std::stoi(other.substr(load + 5)) <= std::stoi(regime.substr(load + 5));
}

std::map<Subject, Row> gather(const std::vector<Trial>& trials) {
  std::map<Subject, Row> rows;
  each_in_range(trials, [&](const Trial&, const Prediction& prediction, const Estimate&) {
    rows[{prediction.metric, prediction.model, prediction.trust.regime}];
  });
  each_in_range(trials, [&](const Trial& trial, const Prediction& prediction, const Estimate& estimate) {
    for (auto row = rows.find({prediction.metric, prediction.model, prediction.trust.regime});
         row != rows.end(); ++row) {
      const auto& [metric, model, regime] = row->first;
      if (metric != prediction.metric || model != prediction.model) break;
      if (!covers(regime, prediction.trust.regime)) continue;
      // Batches that are too short understate the error.
      (prediction.port ? row->second.by_port : row->second.overall)
          .add(prediction.value, estimate.value, estimate.standard_error * (trial.doubted ? 2 : 1));
    }
  });
  return rows;
}

std::string as_code(const Errors& errors) {
  const std::optional<Errors::Percents> band = errors.band();
  return band ? fmt::format("{{{{{:.1f}, {:.1f}}}}}", band->least, band->most) : "{}";
}

std::string as_cells(const Errors& errors) {
  const auto text = [](Errors::Percents range) {
    return fmt::format("{:+.1f} to {:+.1f}", range.least, range.most);
  };
  if (errors.count() == 0) return "|";
  return fmt::format("{} | {}", text(errors.seen()), errors.band() ? text(*errors.band()) : "none");
}

/// Keeps the other kinds' lines, and the kinds in order.
void replace_code(const std::string& kind, const std::string& rows) {
  std::istringstream lines(testbench::read_text_file(bands_file, 1U << 20U));
  std::map<std::string, std::string> by_kind;
  for (std::string line; std::getline(lines, line);)
    by_kind[line[0] == '{' ? line.substr(2, line.find('"', 2) - 2) : ""] += line + '\n';
  by_kind[kind] = rows;
  std::string text;
  for (const auto& part : by_kind) text += part.second;
  testbench::write_file(bands_file, text);
}

/// A kind's table runs from its heading to the next heading, or the end of the page.
void replace_table(const std::string& kind, const std::string& rows) {
  std::string page = testbench::read_text_file(docs_file, 1U << 20U);
  const std::string heading = fmt::format("\n### `{}`\n", kind);
  const std::size_t from = std::min(page.find(heading), page.size());
  page.replace(from, page.find("\n#", from + 1) - from,
               heading +
                   "\n| Metric | Model | Regime | Points | Error | Band | Error by port | Band by port |\n"
                   "|---|---|---|---|---|---|---|---|\n" +
                   rows);
  testbench::write_file(docs_file, page);
}

std::vector<Trial> run_grid(const Request& request) {
  return request.runner.run(grid_points(read_blocks(grid_file, request.kind)));
}

}  // namespace

bool write_bands(const Request& request) {
  const std::vector<Trial> trials = run_grid(request);
  std::string code;
  std::string table;
  for (const auto& [subject, row] : gather(trials)) {
    const auto& [metric, model, regime] = subject;
    table += fmt::format("| `{}` | {} | {} | {} | {} | {} |\n", metric, model, regime, row.overall.count(),
                         as_cells(row.overall), as_cells(row.by_port));
    if (!row.overall.band() && !row.by_port.band()) continue;
    code += fmt::format("{{\"{}\", \"{}\", \"{}\", \"{}\", {}, {}}},\n", request.kind, regime, metric, model,
                        as_code(row.overall), as_code(row.by_port));
  }
  replace_code(request.kind, code);
  if (!table.empty()) replace_table(request.kind, table);
  fmt::print("{}: {} grid points\n{}", request.kind, trials.size(), table);
  return true;
}

bool list_errors(const Request& request) {
  each_in_range(run_grid(request), [](const Trial& trial, const Prediction& one, const Estimate& estimate) {
    fmt::print("{}\t{}\t{}\t{}\t{:.6g}\t{:+.2f}\t{:.2f}\t{}\n", one.metric, one.model, one.trust.regime,
               one.port ? std::to_string(*one.port) : "all", one.value,
               100 * (one.value / estimate.value - 1), 100 * estimate.standard_error / estimate.value,
               to_text(trial.point));
  });
  return true;
}

bool check_bands(const Request& request) {
  const std::vector<Trial> trials = request.runner.run(
      random_points(read_blocks(grid_file, request.kind), request.count.value_or(60), request.seed));
  int compared = 0;
  int missed = 0;
  each_in_range(trials, [&](const Trial& trial, const Prediction& one, const Estimate& estimate) {
    if (one.port || one.trust.kind != testbench::Trust::Kind::approximate) return;
    ++compared;
    if (one.value <= estimate.interval.most * (1 + one.trust.most_error) &&
        one.value >= estimate.interval.least * (1 + one.trust.least_error))
      return;
    ++missed;
    fmt::print("miss: {} by {} is {:+.1f}% off in \"{}\": {}\n", one.metric, one.model,
               100 * (one.value / estimate.value - 1), one.trust.regime, to_text(trial.point));
  });
  int failed = 0;
  for (const Trial& trial : trials) {
    const std::string failure = trial.failure();
    if (failure.empty()) continue;
    ++failed;
    fmt::print("failed run: {}: {}\n", failure, to_text(trial.point));
  }
  fmt::print("{}: {} points off the grid; {} of {} bands missed; {} runs failed\n", request.kind,
             trials.size(), missed, compared, failed);
  return failed == 0;
}

}  // namespace switchbench::calibration
