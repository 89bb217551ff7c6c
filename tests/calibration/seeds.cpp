#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "calibration/modes.hpp"
#include "statistics/quantiles.hpp"

namespace switchbench::calibration {
namespace {

using testbench::Estimate;
using testbench::Prediction;
using testbench::Trust;

std::vector<Point> scenarios_of(const Request& request) {
  std::vector<Point> scenarios = grid_points(read_blocks(scenarios_file, request.kind));
  for (Point& scenario : scenarios) scenario.erase("run.seed");
  return scenarios;
}

std::vector<Trial> run_seeds(const Request& request, Point scenario, std::size_t seeds) {
  std::vector<Point> points;
  for (std::size_t seed = 1; seed <= seeds; ++seed) {
    scenario["run.seed"] = std::to_string(seed);
    points.push_back(scenario);
  }
  return request.runner.run(points);
}

template <class Test>
double percent_of(const std::vector<Trial>& trials, Test test) {
  return 100.0 * static_cast<double>(std::count_if(trials.begin(), trials.end(), test)) /
         static_cast<double>(trials.size());
}

/// The exact value of each metric that has one, and otherwise that of a very long run.
std::map<std::string, double> true_values(const Request& request, Point scenario, const Trial& sample) {
  std::map<std::string, double> values;
  // A hundred times the sample's length, so a tenth of its error.
  scenario["run.seed"] = "0";
  const double input_slots = find_estimate(sample.measured, "throughput")->samples;
  scenario["run.slots"] = fmt::format("{:.0f}", 100 * input_slots / std::stod(scenario.at("fabric.ports")));
  const Trial long_run = request.runner.run({scenario}).front();
  for (const auto& [metric, port, estimate] : long_run.measured) {
    // A whole-numbered quantile is covered more often than asked, and so is a constant.
    if (port || estimate.plausible || estimate.standard_error == 0) continue;
    const Prediction* exact = long_run.prediction(metric, "exact");
    values[metric] = exact != nullptr ? exact->value : estimate.value;
  }
  return values;
}

/// Over the grid points where the refined mean delay is within 5%: how often a run fails that just reaches
/// the default precision, and measures 10% more or less than the point did.
void report_power_over_grid(const Request& request) {
  std::map<std::string, std::vector<Trial>> by_load;
  for (Trial& trial : request.runner.run(grid_points(read_blocks(grid_file, request.kind)))) {
    const Prediction* refined = trial.prediction("delay", "refined");
    const Estimate* measured = find_estimate(trial.measured, "delay");
    if (refined == nullptr || measured == nullptr || refined->trust.regime.empty()) continue;
    if (std::abs(refined->value / measured->value - 1) > 0.05) continue;
    Estimate rough = *measured;
    rough.standard_error = 0.01 * rough.value / testbench::student_t(rough.degrees_of_freedom, 0.05);
    const std::string& regime = refined->trust.regime;
    const std::size_t load = regime.rfind(", to ");
    by_load[load == std::string::npos ? regime : regime.substr(load + 2)].push_back(
        {trial.point, false, false, {{"delay", {}, rough}}, {*refined}});
  }
  for (const auto& [load, trials] : by_load) {
    fmt::print("{}, grid {}: 10% slower is caught at {:.0f}% of {} points, 10% faster at {:.0f}%\n",
               request.kind, load,
               percent_of(trials, [](const Trial& one) { return !one.failure(1.1).empty(); }), trials.size(),
               percent_of(trials, [](const Trial& one) { return !one.failure(0.9).empty(); }));
  }
}

}  // namespace

bool measure_coverage(const Request& request) {
  const std::vector<Point> scenarios = scenarios_of(request);
  if (scenarios.empty()) return true;
  const std::vector<Trial> trials = run_seeds(request, scenarios.front(), request.count.value_or(1000));
  fmt::print("{}\n", to_text(scenarios.front()));
  std::size_t failed = 0;
  for (const Trial& trial : trials) {
    const std::string failure = trial.failure();
    if (failure.empty()) continue;
    ++failed;
    fmt::print("  seed {} fails {}\n", trial.point.at("run.seed"), failure);
  }
  fmt::print("  {} of {} runs fail\n", failed, trials.size());
  bool met = 200 * failed <= trials.size();
  for (const auto& truth : true_values(request, scenarios.front(), trials.front())) {
    const double covered = percent_of(trials, [&](const Trial& trial) {
      const Estimate* estimate = find_estimate(trial.measured, truth.first);
      return estimate != nullptr && estimate->interval.least <= truth.second &&
             truth.second <= estimate->interval.most;
    });
    fmt::print("  {}: {:.1f}% of the intervals cover {:.6g} ({})\n", truth.first, covered, truth.second,
               trials.front().prediction(truth.first, "exact") != nullptr ? "exact" : "long run");
    met = met && covered >= 92 && covered <= 98;
  }
  return met;
}

bool measure_power(const Request& request) {
  bool met = true;
  for (const Point& scenario : scenarios_of(request)) {
    if (scenario.count("run.slots") != 0) continue;
    const std::vector<Trial> trials = run_seeds(request, scenario, request.count.value_or(100));
    const bool exact = trials.front().prediction("delay", "exact") != nullptr;
    const Prediction* refined = trials.front().prediction("delay", "refined");
    if (!exact && (refined == nullptr || refined->trust.kind != Trust::Kind::approximate)) continue;
    const double off = exact ? 0.03 : 0.1;
    const auto caught = [&](double slowdown) {
      return percent_of(trials, [&](const Trial& trial) { return !trial.failure(slowdown).empty(); });
    };
    const double slower = caught(1 + off);
    const double faster = caught(1 - off);
    fmt::print(
        "{}\n  of {} runs, {:.1f}% fail if {:.0f}% slower, {:.1f}% if as much faster, {:.1f}% if right\n",
        to_text(scenario), trials.size(), slower, 100 * off, faster, caught(1));
    met = met && std::min(slower, faster) >= 95;
  }
  report_power_over_grid(request);
  return met;
}

}  // namespace switchbench::calibration
