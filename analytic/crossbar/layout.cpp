#include "crossbar/layout.hpp"

#include <algorithm>
#include <cmath>

#include "core/reject.hpp"

namespace switchbench::analytic::crossbar {
namespace {

void normalise_row(Vector& row, std::size_t input, std::size_t outputs) {
  if (row.size() != outputs) {
    reject("routing row ", input, " has ", row.size(), " entries but there are ", outputs, " outputs");
  }
  double sum = 0.0;
  for (std::size_t j = 0; j < outputs; ++j) {
    if (!(row[j] >= 0.0))
      reject("routing row ", input, ", column ", j, " is ", row[j], ", not a probability");
    sum += row[j];
  }
  if (std::abs(sum - 1.0) > 1e-6) reject("routing row ", input, " sums to ", sum, ", not 1");
  for (double& probability : row) probability /= sum;
}

}  // namespace

void validate_size(std::size_t inputs, std::size_t outputs) {
  if (inputs == 0 || outputs == 0)
    reject("a crossbar needs an input and an output, not ", inputs, " x ", outputs);
}

void validate_load(double load) {
  if (!std::isfinite(load) || load < 0.0) reject("a load must be finite and not negative, not ", load);
}

std::vector<double> hotspot_routing(std::size_t outputs, double factor) {
  validate_size(1, outputs);
  if (!std::isfinite(factor) || factor <= 0.0) reject("a hot spot's factor must be above 0, not ", factor);
  const double total = static_cast<double>(outputs - 1) + factor;
  Vector row(outputs, 1.0 / total);
  row[0] = factor / total;
  return row;
}

Layout::Layout(const Switch& fabric)
    : inputs(fabric.inputs),
      links(std::min(fabric.speedup, fabric.inputs)),
      routing(fabric.routing),
      rates(fabric.output_rates) {
  validate_size(inputs, fabric.outputs);
  if (links == 0) reject("the speed-up must be at least 1");
  if (fabric.buffer == 0U) reject("an input buffer must hold at least the head packet");

  if (routing.empty()) routing = {hotspot_routing(fabric.outputs, 1.0)};
  if (routing.size() != 1 && routing.size() != inputs) {
    reject("the routing has ", routing.size(), " rows but there are ", inputs, " inputs");
  }
  for (std::size_t i = 0; i < routing.size(); ++i) normalise_row(routing[i], i, fabric.outputs);
  if (std::equal(routing.begin() + 1, routing.end(), routing.begin())) routing.resize(1);

  if (rates.empty()) rates.assign(fabric.outputs, 1.0);
  if (rates.size() != fabric.outputs) {
    reject("there are ", rates.size(), " output rates but ", fabric.outputs, " outputs");
  }
  for (std::size_t j = 0; j < rates.size(); ++j) {
    if (!std::isfinite(rates[j]) || rates[j] <= 0.0) {
      reject("the rate of output ", j, " must be finite and above 0, not ", rates[j]);
    }
  }
}

Vector Layout::output_flows(const Vector& input_flows) const {
  Vector flows(rates.size());
  for (std::size_t i = 0; i < inputs; ++i) {
    const Vector& shares = row(i);
    for (std::size_t j = 0; j < flows.size(); ++j) flows[j] += input_flows[i] * shares[j];
  }
  return flows;
}

double Layout::busiest_line(const Vector& input_flows) const {
  const Vector flows = output_flows(input_flows);
  double busiest = 0.0;
  for (std::size_t j = 0; j < flows.size(); ++j) busiest = std::max(busiest, flows[j] / rates[j]);
  return busiest;
}

}  // namespace switchbench::analytic::crossbar
