#include "calibration/runner.hpp"

#include <cmath>
#include <stdexcept>

#include <fmt/core.h>

#include <switchbench/testbench/load.hpp>

#include "commands/terminal.hpp"
#include "common/catalog.hpp"
#include "files/output_file.hpp"
#include "files/text_file.hpp"
#include "run/children.hpp"
#include "run/run.hpp"
#include "scoreboard/bands.hpp"

namespace switchbench::calibration {
namespace {

using testbench::Verdict;

testbench::Plan plan_of(const Point& point) {
  testbench::Scenario scenario = testbench::parse_scenario("", "the grid", ".");
  for (const auto& [key, value] : point) apply_override(scenario, fmt::format("{}={}", key, value));
  return make_plan(std::move(scenario), testbench::built_in_kinds());
}

/// Saves a run the cost of its theory. Its one prediction passes unless the intervals are in doubt.
class WithoutTheory final : public testbench::Design {
 public:
  explicit WithoutTheory(std::unique_ptr<Design> inner) : inner_(std::move(inner)) {}

  [[nodiscard]] testbench::Theory predict(const testbench::Traffic& /*traffic*/) const override {
    testbench::Theory theory;
    theory.add("throughput", "any", 1e9, testbench::Trust::upper_bound());
    return theory;
  }
  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name,
                                                      testbench::Instruments& instruments) override {
    return inner_->build(name, instruments);
  }

 private:
  std::unique_ptr<Design> inner_;
};

std::string simulate(const Point& point) {
  testbench::Plan plan = plan_of(point);
  plan.design = std::make_unique<WithoutTheory>(std::move(plan.design));
  const testbench::Result result = testbench::simulate(plan);
  Trial trial;
  trial.unstable = result.verdict == Verdict::unstable;
  trial.measured = result.observed->measured;
  for (const testbench::Check& check : result.checks) {
    if (check.name == "throughput against any") trial.doubted = check.verdict != Verdict::pass;
    // The offered load is judged later, with the rest of the theory.
    if (check.verdict == Verdict::fail && check.name.rfind("offered_load", 0) != 0)
      throw std::runtime_error(check.name + " failed: " + check.detail);
  }
  return write_run(trial);
}

}  // namespace

std::vector<Trial> Runner::run(const std::vector<Point>& points) const {
  testbench::ProgressBar bar;
  std::size_t done = 0;
  const auto on_done = [&](std::size_t index, const testbench::ChildOutcome& outcome) {
    if (outcome.kind != testbench::ChildOutcome::Kind::returned)
      throw std::runtime_error(to_text(points[index]) + ": " + outcome.text);
    ++done;
    bar.update(static_cast<double>(done) / static_cast<double>(points.size()),
               fmt::format("{} of {} runs", done, points.size()));
  };
  testbench::run_in_children({points.size(), jobs_,
                              [&](std::size_t index) { return to_text(trial_of(points[index]).point); },
                              on_done});
  // The children have filled the cache, so this process simulates nothing.
  std::vector<Trial> trials;
  for (const Point& point : points) trials.push_back(trial_of(point));
  return trials;
}

void Runner::forget(const std::string& kind, const std::string& shelf) const {
  std::filesystem::remove_all(cache_ / kind / shelf);
}

std::vector<std::string> Runner::kinds() {
  std::vector<std::string> names;
  for (const testbench::FabricKind& kind : testbench::built_in_kinds()) names.push_back(kind.name);
  return names;
}

std::string Runner::remembered(const std::string& shelf, const Point& point,
                               const std::function<std::string()>& compute) const {
  const std::string title = to_text(point) + '\n';
  const std::filesystem::path file =
      cache_ / point.at("fabric.kind") / shelf / fmt::format("{:016x}", hash_of(title));
  if (exists(file)) return testbench::read_text_file(file, 1U << 24U).substr(title.size());
  std::string text = compute();
  create_directories(file.parent_path());
  testbench::write_file(file, title + text);
  return text;
}

Trial Runner::theory_of(Point point) const {
  point.erase(point.lower_bound("run."), point.lower_bound("run/"));
  Trial trial;
  trial.predicted = read_theory(
      remembered("theory", point, [&] { return write_theory(predict(plan_of(point)).predicted); }));
  apply_bands(point.at("fabric.kind"), trial.predicted);
  return trial;
}

double Runner::saturation_of(Point point) const {
  point["traffic.load"] = "0.01";
  point.erase("fabric.buffer");
  const Trial light = theory_of(point);
  for (const char* model : {"exact", "refined"}) {
    if (const testbench::Prediction* found = light.prediction("saturation", model)) return found->value;
  }
  throw std::runtime_error("share needs a predicted saturation");
}

long Runner::aim(Point point, const std::string& key, const std::string& metric, double least) const {
  const auto reaches = [&](long value) {
    point[key] = std::to_string(value);
    const Trial trial = theory_of(point);
    const testbench::Prediction* found = trial.prediction(metric, "refined");
    if (found == nullptr) throw std::runtime_error("there is no refined " + metric + " to aim at");
    return found->value >= least;
  };
  long low = 1;
  long high = 32;
  for (; reaches(high); high *= 2) low = high;
  while (high - low > 1) {
    const long middle = (low + high) / 2;
    (reaches(middle) ? low : high) = middle;
  }
  return low;
}

Point Runner::resolve(const Point& point) const {
  Point plain;
  for (const auto& [key, value] : point) {
    if (key != "share" && key != "copies" && key.find('@') == std::string::npos) plain[key] = value;
  }
  if (point.count("share") != 0)
    plain["traffic.load"] = fmt::format("{:.6g}", std::stod(point.at("share")) * saturation_of(plain));
  for (const auto& [key, value] : point) {
    const std::size_t at = key.find('@');
    if (at == std::string::npos) continue;
    const long aimed = aim(plain, key.substr(0, at), key.substr(at + 1), std::stod(value));
    plain[key.substr(0, at)] = std::to_string(aimed);
  }
  if (point.count("copies") != 0) {
    const testbench::Plan plan = plan_of(plain);
    const double a_slot = plan.config.inputs * (plan.traffic.has_load() ? plan.traffic.mean_load() : 1);
    plain["run.max_slots"] = std::to_string(std::llround(std::stod(point.at("copies")) / a_slot));
  }
  return plain;
}

Trial Runner::trial_of(const Point& point) const {
  const Point plain = resolve(point);
  Trial trial = theory_of(plain);
  trial.point = plain;
  read_run(remembered("runs", plain, [&] { return simulate(plain); }), trial);
  return trial;
}

}  // namespace switchbench::calibration
