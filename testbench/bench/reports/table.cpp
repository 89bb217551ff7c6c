#include "reports/table.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "reports/columns.hpp"
#include "scoreboard/evidence.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

/// One table of the scenario on a line.
std::string describe(const Settings& settings, const std::string& table) {
  std::string line;
  for (const auto& [key, value] : settings) {
    if (key.rfind(table + ".", 0) != 0 || key == "fabric.kind") continue;
    std::string text = to_toml(value);
    text.erase(std::remove(text.begin(), text.end(), '"'), text.end());
    if (text == "[]") continue;
    if (text.size() > 48) text = text.substr(0, 45) + "...";
    line += fmt::format("{}{} {}", line.empty() ? "" : ", ", key.substr(table.size() + 1), text);
  }
  return line;
}

std::string heading(const Result& result) {
  // A monitor in the user's own platform knows of no scenario.
  const Settings& scenario = result.scenario;
  std::vector<Row> rows = scenario.empty() ? std::vector<Row>() : scenario_rows(scenario);
  if (const std::optional<Observation>& observed = result.observed) {
    const Counts& counts = observed->counts;
    rows.push_back(
        {"window",
         fmt::format("{} slots after a warm-up of {}{}", observed->window.count(), observed->warmup.count(),
                     scenario.empty() ? "" : ", seed " + to_toml(scenario.at("run.seed")))});
    rows.push_back(
        {"packets", fmt::format("{} offered, {} delivered, {} dropped, {} in flight", counts.offered,
                                counts.delivered, counts.dropped, counts.in_flight)});
    rows.push_back({"digest", fmt::format("{:016x}", observed->digest)});
  }
  return align(rows);
}

/// The least and the most of a prediction over the ports, if they differ.
std::string spread(const Result& result, const Prediction& overall) {
  const Prediction* least = nullptr;
  const Prediction* most = nullptr;
  for (const Prediction& one : result.predicted) {
    if (!one.port || one.metric != overall.metric || one.model != overall.model) continue;
    if (least == nullptr || one.value < least->value) least = &one;
    if (most == nullptr || one.value > most->value) most = &one;
  }
  if (least == nullptr || most->value <= least->value * (1 + 1e-9)) return "";
  return fmt::format("from {:.6g} (port {}) to {:.6g} (port {})", least->value, *least->port, most->value,
                     *most->port);
}

std::string predictions(const Result& result) {
  std::vector<Row> rows = {{"metric", "model", "predicted", "by port"}};
  for (const Prediction& prediction : result.predicted) {
    if (prediction.port || prediction.metric == "offered_load") continue;
    rows.push_back({prediction.metric, prediction.model, fmt::format("{:.7g}", prediction.value),
                    spread(result, prediction)});
  }
  if (std::all_of(rows.begin() + 1, rows.end(), [](const Row& row) { return row.back().empty(); }))
    rows.front().pop_back();
  return rows.size() == 1 ? "" : "\n" + align(rows);
}

std::string comparisons(const Result& result) {
  const std::vector<Measurement>& measured = result.observed->measured;
  std::vector<Row> rows = {{"metric", "measured (95%)", "model", "predicted", "error", "verdict"}};
  for (const Measurement& measurement : measured) {
    const bool repeats_delay = is_among(measurement.metric, "total_delay total_delay_p99 total_delay_p999") &&
                               !has_output_queue(measured);
    if (measurement.port || repeats_delay) continue;
    Row lead = {measurement.metric, format_estimate(measurement.estimate)};
    for (const Check& check : result.checks) {
      if (!check.comparison || check.comparison->metric != measurement.metric) continue;
      const Comparison& comparison = *check.comparison;
      rows.push_back({lead[0], lead[1], comparison.model, fmt::format("{:.5g}", comparison.predicted),
                      comparison.error ? fmt::format("{:+.2f}%", 100 * *comparison.error) : "",
                      verdict_cell(check.verdict), check.detail == comparison.model ? "" : check.detail});
      lead = {"", ""};
    }
    if (!lead[0].empty()) rows.push_back(lead);
  }
  for (const Prediction& prediction : result.predicted) {
    if (prediction.port || find_estimate(measured, prediction.metric) != nullptr) continue;
    rows.push_back({prediction.metric, "", prediction.model, fmt::format("{:.5g}", prediction.value)});
  }
  return "\n" + align(rows);
}

/// Names the port that fares worst, where it stands out from the mean.
std::string worst_ports(const Result& result) {
  std::string text;
  for (const std::string_view metric : {"delay", "loss"}) {
    const Estimate* overall = find_estimate(result.observed->measured, metric);
    const Measurement* worst = nullptr;
    for (const Measurement& one : result.observed->measured) {
      if (one.port && one.metric == metric &&
          (worst == nullptr || one.estimate.value > worst->estimate.value))
        worst = &one;
    }
    if (worst == nullptr || worst->estimate.value - 2 * worst->estimate.half_width() <= 1.02 * overall->value)
      continue;
    text +=
        fmt::format("  Port {} has the worst {}: {}.\n", *worst->port,
                    metric == "delay" ? "mean delay, in slots" : metric, format_estimate(worst->estimate));
  }
  std::string shares;
  for (const Measurement& one : result.observed->measured) {
    if (one.metric == "share") shares += fmt::format(" {:.3g}", one.estimate.value);
  }
  if (!shares.empty()) text += "  Each input's share of the throughput:" + shares + ".\n";
  return text;
}

std::string busiest_link(const NetworkLoads& network) {
  const auto busiest = std::max_element(
      network.links.begin(), network.links.end(),
      [](const NetworkLoads::Link& one, const NetworkLoads::Link& other) { return one.load < other.load; });
  if (busiest == network.links.end() || busiest->load == 0) return "";
  const auto name = [&](NetworkLoads::Place at) {
    return at.is_end ? std::to_string(at.index) : network.nodes[at.index].name;
  };
  return fmt::format("  Busiest link: {}>{} at {:.3g} cells a slot.\n", name(busiest->from),
                     name(busiest->to), busiest->load);
}

std::string other_checks(const Result& result) {
  std::vector<Row> rows = {{"check", "verdict"}};
  for (const Check& check : result.checks) {
    if (!check.comparison) rows.push_back({check.name, verdict_cell(check.verdict), check.detail});
  }
  return "\n" + align(rows);
}

}  // namespace

std::string format_estimate(const Estimate& estimate) {
  const double half_width = estimate.half_width();
  if (estimate.none_seen && std::isfinite(half_width))
    return fmt::format("0 (below {:.2g})", estimate.interval.most);
  const auto in_full = [value = estimate.value](int digits) {
    return value >= std::pow(10, digits) ? fmt::format("{:.0f}", value)
                                         : fmt::format("{:.{}g}", value, digits);
  };
  if (!std::isfinite(half_width)) return in_full(4) + " +- ?";
  if (estimate.episodes) {
    return fmt::format("{:.2g} ({:.2g} to {:.2g}; {} episode{})", estimate.value, estimate.interval.least,
                       estimate.interval.most, *estimate.episodes, *estimate.episodes == 1 ? "" : "s");
  }
  if (half_width <= 1e-12 * estimate.value || estimate.value == 0) return in_full(6);
  if (estimate.value < 1e-3 || estimate.value >= 1e6)
    return fmt::format("{:.3g} +- {:.2g}", estimate.value, half_width);
  const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(half_width))), 0, 7);
  return fmt::format("{0:.{2}f} +- {1:.{2}f}", estimate.value, half_width, decimals);
}

std::string verdict_cell(Verdict verdict) {
  return verdict == Verdict::unjudged ? "-"
         : verdict == Verdict::fail   ? "FAIL"
                                      : std::string(name_of(verdict));
}

std::vector<Row> scenario_rows(const Settings& scenario) {
  std::vector<Row> rows = {{"fabric", std::get<std::string>(scenario.at("fabric.kind").data) + ": " +
                                          describe(scenario, "fabric")},
                           {"traffic", describe(scenario, "traffic")}};
  if (const std::string node = describe(scenario, "node"); !node.empty()) rows.push_back({"node", node});
  if (const std::string like = describe(scenario, "like"); !like.empty()) rows.push_back({"like", like});
  if (const std::string sinks = describe(scenario, "sink"); !sinks.empty() && sinks != "ready 1")
    rows.push_back({"sinks", sinks});
  return rows;
}

bool has_output_queue(const std::vector<Measurement>& measured) {
  const Estimate* delay = find_estimate(measured, "delay");
  const Estimate* total = find_estimate(measured, "total_delay");
  return total != nullptr && (delay == nullptr || delay->value != total->value);
}

std::string slowdowns(const Result& result) {
  const char* unit = result.scenario.count("fabric.cell_bytes") != 0 ? "bytes" : "cells";
  std::vector<Row> rows = {
      {fmt::format("flow size ({})", unit), "flows", "mean slowdown", "median", "99th percentile"}};
  for (const SlowdownBin& bin : result.observed->slowdown_by_size) {
    const auto [least, most] = bin.sizes;
    const auto cell = [&](const Estimate& figure) { return bin.flows != 0 ? format_estimate(figure) : "-"; };
    rows.push_back({least == most ? std::to_string(most) : fmt::format("{} to {}", least, most),
                    std::to_string(bin.flows), cell(bin.mean), cell(bin.median), cell(bin.p99),
                    bin.lossy != 0 ? fmt::format("leaves out {} that lost packets", bin.lossy) : ""});
  }
  return rows.size() == 1 ? "" : "\n" + align(rows);
}

std::string remarks(const Result& result) {
  const std::string text = worst_ports(result) + busiest_link(result.observed->network);
  return text.empty() ? "" : "\n" + text;
}

std::string conclusion(const Result& result) {
  if (!result.observed && result.verdict == Verdict::pass) return "";
  const std::string evidence = result.evidence.empty() ? "" : "evidence: " + describe_evidence(result) + "\n";
  return fmt::format("\n{}verdict: {}\n", evidence, name_of(result.verdict));
}

std::string to_table(const Result& result) {
  std::string text = heading(result);
  text += result.observed ? comparisons(result) + slowdowns(result) + remarks(result) + other_checks(result)
                          : predictions(result);
  if (!result.notes.empty()) text += "\n";
  for (const std::string& note : result.notes) text += "  " + note + "\n";
  return text + conclusion(result);
}

}  // namespace switchbench::testbench
