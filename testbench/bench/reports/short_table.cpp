#include "reports/short_table.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/core.h>

#include "monitors/class_metrics.hpp"
#include "reports/columns.hpp"
#include "reports/leading_figures.hpp"
#include "reports/table.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t line_width = 110;

std::string short_heading(const Scenario& scenario, const Result& result) {
  Settings written;
  for (const auto& [key, value] : result.scenario) {
    if (scenario.has(key)) {
      written[key] = scenario.entries().at(key).value;
    } else if (is_among(key, "fabric.ports traffic.arrivals traffic.load")) {
      written[key] = value;
    }
  }
  written["fabric.kind"] = result.scenario.at("fabric.kind");
  std::vector<Row> rows = scenario_rows(written);
  if (const std::optional<Observation>& observed = result.observed) {
    const auto pooled = result.scenario.find("run.replications");
    const std::string replications =
        pooled != result.scenario.end() ? " in " + to_toml(pooled->second) + " replications" : "";
    rows.push_back(
        {"run", fmt::format("{} slots{} after a warm-up of {}, seed {}; {} packets offered, {} dropped",
                            observed->window.count(), replications, observed->warmup.count(),
                            to_toml(result.scenario.at("run.seed")), observed->counts.offered,
                            observed->counts.dropped)});
  }
  return align(rows, line_width);
}

std::string measured_cell(const Result& result, const std::string& metric, const LeadingFigure& figure) {
  const Estimate* estimate = result.observed ? find_estimate(result.observed->measured, metric) : nullptr;
  if (estimate == nullptr) return "";
  // A count of episodes would widen the column, and the interval already shows how few they were.
  const std::string text = format_estimate(figure.scale ? (*figure.scale)(*estimate) : *estimate);
  const std::size_t episodes = text.find(';');
  return episodes == std::string::npos ? text : text.substr(0, episodes) + ")";
}

std::string verdict_in_words(Verdict verdict) {
  return verdict == Verdict::unjudged ? "not judged" : verdict_cell(verdict);
}

const Check* check_against(const Result& result, const Prediction& prediction) {
  for (const Check& check : result.checks) {
    if (check.comparison && check.comparison->metric == prediction.metric &&
        check.comparison->model == prediction.model)
      return &check;
  }
  return nullptr;
}

/// The verdict on a model's figure or, if nothing was measured to judge it by, how far it can be trusted.
std::string trust_cell(const Result& result, const Prediction& prediction) {
  if (const Check* check = check_against(result, prediction)) return verdict_in_words(check->verdict);
  const Trust& trust = prediction.trust;
  if (trust.kind == Trust::Kind::approximate)
    return fmt::format("errs by {:+.3g}% to {:+.3g}%", 100 * trust.least_error, 100 * trust.most_error);
  if (trust.kind == Trust::Kind::unjudged) return trust.reason;
  return trust.kind == Trust::Kind::upper_bound ? "upper bound" : prediction.model == "exact" ? "" : "exact";
}

/// The most trusted model of a metric, and then the twin: each as its name and figure, and its verdict.
std::vector<Row> model_cells(const Result& result, const std::string& metric, const LeadingFigure& figure) {
  const auto rank = [](const Prediction& one) {
    return std::tuple(one.trust.kind, one.trust.most_error - one.trust.least_error, one.model == "paper");
  };
  const Prediction* best = nullptr;
  const Prediction* twin = nullptr;
  for (const Prediction& one : result.predicted) {
    if (figure.scale || one.port || one.metric != metric || one.model == "ideal") continue;
    if (one.model == "twin") {
      twin = &one;
    } else if (best == nullptr || rank(one) < rank(*best)) {
      best = &one;
    }
  }
  std::vector<Row> cells;
  for (const Prediction* one : {best, twin}) {
    if (one != nullptr)
      cells.push_back({fmt::format("{} {:.5g}", one->model, one->value), trust_cell(result, *one)});
  }
  return cells;
}

/// Its name in [expect] and in JSON, or that of the metric in slots that it is worked out from.
std::string key_cell(const LeadingFigure& figure) { return (figure.scale ? "from " : "") + figure.metric; }

std::string fabric_figures(const Result& result) {
  std::vector<Row> rows;
  for (const LeadingFigure& figure : leading_figures(result, false)) {
    const std::string measured = measured_cell(result, figure.metric, figure);
    std::vector<Row> models = model_cells(result, figure.metric, figure);
    if (models.empty() && measured.empty()) continue;
    if (models.empty()) models.push_back({"", ""});
    rows.push_back({figure.label, key_cell(figure), measured, models[0][0], models[0][1]});
    if (models.size() > 1) rows.push_back({"", "", "", models[1][0], models[1][1]});
  }
  if (rows.empty()) return "";
  const bool modelled = std::any_of(rows.begin(), rows.end(), [](const Row& row) { return !row[3].empty(); });
  rows.insert(rows.begin(), {"", "key", "measured (95%)", modelled ? "model" : "", ""});
  if (!result.observed) {
    for (Row& row : rows) row.erase(row.begin() + 2);
  }
  return "\n" + align(rows, line_width);
}

/// A column for each class from `first` up to `end`.
std::vector<Row> class_rows(const Result& result, std::size_t first, std::size_t end) {
  std::vector<Row> rows = {{"", "key (classN.KEY)"}};
  for (std::size_t index = first; index < end; ++index) rows[0].push_back(fmt::format("class {}", index));
  for (const LeadingFigure& figure : leading_figures(result, true)) {
    std::vector<Row> lines(3, Row(rows[0].size()));  // the measurement, a model and the twin
    for (std::size_t index = first; index < end; ++index) {
      const std::string metric = of_class(index, figure.metric);
      const std::size_t column = 2 + index - first;
      lines[0][column] = measured_cell(result, metric, figure);
      std::size_t line = 1;
      for (const Row& model : model_cells(result, metric, figure))
        lines[line++][column] = model[0] + (model[1].empty() ? "" : ", " + model[1]);
    }
    lines.erase(std::remove(lines.begin(), lines.end(), Row(rows[0].size())), lines.end());
    if (lines.empty()) continue;
    lines[0][0] = figure.label;
    lines[0][1] = key_cell(figure);
    rows.insert(rows.end(), lines.begin(), lines.end());
  }
  return rows;
}

/// Classes that do not fit side by side go on in a further table.
std::string class_figures(const Result& result) {
  std::size_t classes = 0;
  const auto count = [&](const auto& figures) {
    for (const auto& one : figures) {
      if (const std::optional<std::size_t> index = split_class(one.metric).first)
        classes = std::max(classes, *index + 1);
    }
  };
  count(result.predicted);
  if (result.observed) count(result.observed->measured);
  std::string text;
  for (std::size_t first = 0, end = 0; first < classes; first = end) {
    end = first + 1;
    while (end < classes && width_of(class_rows(result, first, end + 1)) <= line_width) ++end;
    if (const std::vector<Row> rows = class_rows(result, first, end); rows.size() > 1)
      text += "\n" + align(rows);
  }
  return text;
}

/// Failures come first, each on one line however long, so that a search of a log finds it whole.
std::string folded_checks(const Result& result) {
  std::vector<Row> failures;
  std::vector<Row> others;
  int passed = 0;
  for (const Check& check : result.checks) {
    if (!stands_out(check)) {
      passed += check.verdict == Verdict::pass ? 1 : 0;
      continue;
    }
    std::string detail = check.detail;
    if (const std::optional<Comparison>& against = check.comparison; against && against->model != "twin") {
      detail = fmt::format("predicted {:.5g}{}; {}", against->predicted,
                           against->error ? fmt::format(" ({:+.2f}%)", 100 * *against->error) : "", detail);
    }
    (check.verdict == Verdict::fail ? failures : others)
        .push_back({check.name, verdict_in_words(check.verdict), detail});
  }
  const std::string listed = align(failures) + align(others, line_width);
  return fmt::format("\n{}  {} {}check{} passed. --all shows every setting, figure, model and check.\n",
                     listed, passed, listed.empty() ? "" : "other ", passed == 1 ? "" : "s");
}

}  // namespace

std::string to_short_table(const Scenario& scenario, const Result& result) {
  std::string text = short_heading(scenario, result) + fabric_figures(result) + class_figures(result);
  if (const std::optional<Observation>& observed = result.observed) {
    if (observed->slowdown_by_size.size() > 1) text += slowdowns(result);
    text += remarks(result) + folded_checks(result);
  } else {
    text += "\n  --all shows every setting and model, and the range over the ports.\n";
  }
  if (!result.notes.empty()) text += "\n";
  // A command that is broken over lines could not be pasted.
  for (const std::string& note : result.notes)
    text += note.find(" --") != std::string::npos ? "  " + note + "\n" : align({{note}}, line_width);
  return text + conclusion(result);
}

}  // namespace switchbench::testbench
