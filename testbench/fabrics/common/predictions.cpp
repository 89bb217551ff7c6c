#include "common/predictions.hpp"

#include <algorithm>
#include <cmath>

#include <switchbench/analytic/fanout.hpp>

#include "common/validity.hpp"

namespace switchbench::testbench {

Trust calibrated(const std::string& regime, bool in_range) {
  if (!in_range) return Trust::unjudged("outside its range of validity");
  Trust trust = Trust::unjudged("no band has been measured");
  trust.regime = regime;
  return trust;
}

Trust calibrated_by_load(const std::string& regime, bool in_range, double share,
                         std::initializer_list<int> percents) {
  for (const int percent : percents) {
    if (between(100 * share, 10, percent))
      return calibrated(regime + ", to " + std::to_string(percent) + "%", in_range);
  }
  return calibrated(regime, false);
}

Trust provided(bool in_range, const Trust& trust) { return in_range ? trust : calibrated({}, false); }

bool has_fixed_fanout(const Traffic& traffic) {
  return *std::max_element(traffic.fanout.begin(), traffic.fanout.end()) == 1;
}

bool has_calibrated_fanout(const Traffic& traffic, Port outputs) {
  if (has_fixed_fanout(traffic)) return traffic.mean_fanout <= 4;
  if (!between(traffic.mean_fanout, 1.2, 4) || traffic.mean_fanout > outputs) return false;
  const std::vector<double> geometric = analytic::fanout::geometric(traffic.mean_fanout, outputs);
  return std::equal(geometric.begin(), geometric.end(), traffic.fanout.begin(), traffic.fanout.end(),
                    [](double a, double b) { return std::abs(a - b) <= 1e-6 * a; });
}

void add_exact_paper(Theory& theory, const std::string& metric, double value, std::optional<Port> port) {
  theory.add(metric, "exact", value, Trust::exact(), port);
  theory.add(metric, "paper", value, Trust::exact(), port);
}

bool usable(Theory& theory, const std::string& model, analytic::Status status) {
  if (status == analytic::Status::solved) return true;
  theory.notes.push_back(model + " " + std::string(analytic::describe(status)) + ".");
  return false;
}

bool is_bernoulli(const Traffic& traffic) {
  return traffic.arrivals == Arrivals::bernoulli ||
         (traffic.arrivals == Arrivals::bursty && traffic.time_scale == 1);
}

Trust uncalibrated() { return Trust::unjudged("an approximation"); }

bool is_on_off(const Traffic& traffic) {
  return traffic.arrivals == Arrivals::bernoulli || traffic.arrivals == Arrivals::bursty;
}

std::vector<analytic::bursts::Input> inputs_of(const Traffic& traffic) {
  std::vector<analytic::bursts::Input> inputs;
  for (const InputTraffic& input : traffic.inputs)
    inputs.push_back({input.packet_rate, input.burst, traffic.routing[inputs.size()]});
  return inputs;
}

void add_refined(Theory& theory, const Traffic& traffic, const analytic::bursts::Figures& figures,
                 bool drops) {
  if (!usable(theory, "The refined model", figures.status)) return;
  theory.add("delay", "refined", figures.mean_delay, uncalibrated());
  if (!drops) return;
  theory.add("throughput", "refined",
             figures.throughput * traffic.mean_fanout / static_cast<double>(traffic.inputs.size()),
             uncalibrated());
}

bool has_close_delay(const Theory& theory) {
  return std::any_of(theory.predictions.begin(), theory.predictions.end(), [](const Prediction& one) {
    return one.metric == "delay" && !one.port && one.model != "paper";
  });
}

}  // namespace switchbench::testbench
