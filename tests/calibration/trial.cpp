#include "calibration/trial.hpp"

#include <cstdlib>
#include <iomanip>
#include <sstream>

#include <fmt/core.h>

#include <switchbench/testbench/scoreboard.hpp>

namespace switchbench::calibration {
namespace {

using testbench::Estimate;
using testbench::Measurement;
using testbench::Prediction;

/// Unlike >>, this reads "inf".
double number(std::istream& words) {
  std::string word;
  words >> word;
  return std::strtod(word.c_str(), nullptr);
}

long write_port(std::optional<Port> port) { return port ? static_cast<long>(*port) : -1; }

std::optional<Port> read_port(std::istream& words) {
  const double port = number(words);
  return port < 0 ? std::nullopt : std::optional(static_cast<Port>(port));
}

}  // namespace

std::string Trial::failure(double slowdown) const {
  std::vector<Measurement> scaled = measured;
  for (Measurement& one : scaled) {
    if (one.metric != "delay") continue;
    one.estimate.value *= slowdown;
    one.estimate.standard_error *= slowdown;
  }
  for (const testbench::Check& check : compare_with_theory(scaled, predicted, doubted ? "doubted" : "")) {
    if (check.verdict == testbench::Verdict::fail) return check.name + ": " + check.detail;
  }
  return {};
}

const Prediction* Trial::prediction(const std::string& metric, const std::string& model) const {
  for (const Prediction& one : predicted) {
    if (one.metric == metric && one.model == model && !one.port) return &one;
  }
  return nullptr;
}

std::string write_run(const Trial& trial) {
  std::string text = fmt::format("{:d} {:d}\n", trial.doubted, trial.unstable);
  for (const auto& [metric, port, estimate] : trial.measured) {
    text += fmt::format("{} {} {} {} {} {} {} {} {} {:d}", metric, write_port(port), estimate.value,
                        estimate.interval.least, estimate.interval.most, static_cast<int>(estimate.statistic),
                        estimate.standard_error, estimate.degrees_of_freedom, estimate.samples,
                        estimate.plausible.has_value());
    if (estimate.plausible)
      text += fmt::format(" {} {}", estimate.plausible->least, estimate.plausible->most);
    text += '\n';
  }
  return text;
}

void read_run(const std::string& text, Trial& trial) {
  std::istringstream words(text);
  words >> trial.doubted >> trial.unstable;
  for (std::string metric; words >> metric;) {
    const std::optional<Port> port = read_port(words);
    Estimate estimate;
    estimate.value = number(words);
    estimate.interval = {number(words), number(words)};
    estimate.statistic = static_cast<testbench::Statistic>(static_cast<int>(number(words)));
    estimate.standard_error = number(words);
    estimate.degrees_of_freedom = number(words);
    estimate.samples = number(words);
    if (number(words) != 0) estimate.plausible = {number(words), number(words)};
    trial.measured.push_back({metric, port, estimate});
  }
}

std::string write_theory(const std::vector<Prediction>& predictions) {
  std::string text;
  for (const auto& [metric, model, value, trust, port] : predictions) {
    text += fmt::format("{} {} {} {} {} {} {} \"{}\"\n", metric, model, write_port(port), value,
                        static_cast<int>(trust.kind), trust.least_error, trust.most_error, trust.regime);
  }
  return text;
}

std::vector<Prediction> read_theory(const std::string& text) {
  std::istringstream words(text);
  std::vector<Prediction> predictions;
  for (Prediction one; words >> one.metric >> one.model;) {
    one.port = read_port(words);
    one.value = number(words);
    one.trust.kind = static_cast<testbench::Trust::Kind>(static_cast<int>(number(words)));
    one.trust.least_error = number(words);
    one.trust.most_error = number(words);
    words >> std::quoted(one.trust.regime);
    predictions.push_back(one);
  }
  return predictions;
}

}  // namespace switchbench::calibration
