#include "output_buffered/output_queues.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "common/predictions.hpp"

namespace switchbench::testbench::output_buffered {
namespace {

namespace solver = analytic::output_buffered;
using Chances = std::vector<double>;

/// By output, the chance that a packet routed by `row` has a copy for it.
Chances reach_of(const Chances& row, const Chances& fanout) {
  Chances reach(row.size());
  for (std::size_t address = 0; address < row.size(); ++address) {
    double has_copy = 0;
    for (std::size_t copy = fanout.size() - 1; row[address] > 0 && copy-- > 0;) {
      has_copy += fanout[copy + 1];
      reach[(address + copy) % row.size()] += row[address] * has_copy;
    }
  }
  return reach;
}

/// By output, the copies a slot from each input that sends it any.
std::vector<Chances> feeds_of(const Traffic& traffic) {
  std::vector<Chances> feeds(traffic.routing.front().size());
  Chances reach;
  for (std::size_t input = 0; input < traffic.inputs.size(); ++input) {
    const Chances& row = traffic.routing[input];
    if (input == 0 || row != traffic.routing[input - 1]) reach = reach_of(row, traffic.fanout);
    for (std::size_t output = 0; output < feeds.size(); ++output) {
      const double rate = traffic.inputs[input].packet_rate * reach[output];
      if (rate > 0) feeds[output].push_back(std::min(rate, 1.0));
    }
  }
  return feeds;
}

/// Weights each group's delays by the packets that it carries.
analytic::Distribution mixed_delay(const OutputQueues& queues) {
  if (queues.carried == 0) return queues.groups.front().result.delay;
  Chances mixed;
  for (const OutputGroup& group : queues.groups) {
    const Chances& delay = group.result.delay.probabilities();
    const double weight = group.outputs * group.result.throughput / queues.carried;
    mixed.resize(std::max(mixed.size(), delay.size()));
    for (std::size_t slots = 0; slots < delay.size(); ++slots) mixed[slots] += weight * delay[slots];
  }
  return analytic::Distribution(std::move(mixed));
}

}  // namespace

void check_capacity(Theory& theory, const Traffic& traffic, const Service& service) {
  if (!service.lossless || !traffic.has_load()) return;
  constexpr double rounding = 1e-9;
  const double capacity = service.channels * service.probability;
  const std::vector<double> loads = traffic.output_loads();
  if (*std::max_element(loads.begin(), loads.end()) < capacity * (1 - rounding)) return;
  const std::vector<Chances> feeds = feeds_of(traffic);
  for (std::size_t output = 0; output < loads.size(); ++output) {
    // A full load is carried only if no packet ever has to wait.
    const bool contended = service.probability < 1 || feeds[output].size() > service.channels;
    if (loads[output] < capacity * (contended ? 1 - rounding : 1 + rounding)) continue;
    theory.stability = Stability::unstable;
    theory.notes.push_back(fmt::format("Output {} is offered {:.4g} packets a slot and can send {:.4g}.",
                                       output, loads[output], capacity));
    return;
  }
}

void add_saturation(Theory& theory, const Traffic& traffic, const Service& service) {
  if (!traffic.has_load() || traffic.mean_load() == 0) return;
  const std::vector<double> loads = traffic.output_loads();
  const std::vector<double> rates = traffic.packet_rates();
  const double busiest =
      std::max(*std::max_element(loads.begin(), loads.end()) / (service.channels * service.probability),
               *std::max_element(rates.begin(), rates.end()));
  theory.add("saturation", "exact", traffic.mean_load() / busiest, Trust::exact());
}

std::optional<OutputQueues> solve_outputs(Theory& theory, const Traffic& traffic, const Service& service) {
  if (!is_bernoulli(traffic)) {
    theory.notes.emplace_back("The theory of this switch's queues is for Bernoulli arrivals only.");
    return std::nullopt;
  }
  std::map<Chances, double> alike;
  for (Chances& feed : feeds_of(traffic)) {
    if (!std::is_sorted(feed.begin(), feed.end())) std::sort(feed.begin(), feed.end());
    alike[std::move(feed)] += 1;
  }
  OutputQueues queues;
  double offered = 0;
  for (const auto& [feed, outputs] : alike) {
    solver::Port port{solver::arrivals_from(feed), service.channels, service.probability, service.buffer};
    solver::Result result = solver::solve(port);
    if (!usable(theory, "The exact model of an output's queue", result.status)) return std::nullopt;
    for (const double rate : feed) {
      offered += outputs * rate;
      queues.loss += outputs * rate * result.loss;
    }
    queues.outputs += outputs;
    queues.carried += outputs * result.throughput;
    queues.packets += outputs * result.mean_occupancy;
    queues.groups.push_back({outputs, std::move(port), std::move(result)});
  }
  if (offered > 0) queues.loss /= offered;
  queues.delay = mixed_delay(queues);
  return queues;
}

void add_delay_spread(Theory& theory, const OutputQueues& queues) {
  theory.add("delay_variance", "exact", queues.delay.variance(), Trust::exact());
  theory.add("delay_p99", "exact", static_cast<double>(queues.delay.quantile(0.99)), Trust::exact());
}

void add_loss(Theory& theory, const Traffic& traffic, const OutputQueues& queues) {
  theory.add("loss", "exact", queues.loss, Trust::exact());
  theory.add("throughput", "exact", queues.carried / static_cast<double>(traffic.inputs.size()),
             Trust::exact());
}

bool is_uniform_and_square(const Traffic& traffic) {
  const auto ports = static_cast<double>(traffic.inputs.size());
  const auto even = [&](const Chances& row) {
    return std::all_of(row.begin(), row.end(),
                       [&](double share) { return std::abs(share * ports - 1) < 1e-9; });
  };
  return traffic.equal_loads() && traffic.mean_fanout == 1 &&
         std::all_of(traffic.routing.begin(), traffic.routing.end(), even);
}

}  // namespace switchbench::testbench::output_buffered
