#include "output_buffered/output_queues.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "common/predictions.hpp"

namespace switchbench::testbench::output_buffered {
namespace {

namespace solver = analytic::output_buffered;
namespace bursts = analytic::bursts;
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

void include(OutputQueues& queues, OutputGroup group) {
  const solver::Result& result = group.result;
  const double offered = group.outputs * result.throughput / (1 - result.loss);
  const double before = queues.carried / (1 - queues.loss);
  const double carried = group.outputs * result.throughput;
  if (carried > 0) {
    queues.loss += (result.loss - queues.loss) * offered / (before + offered);
    queues.mean_delay += (result.mean_delay - queues.mean_delay) * carried / (queues.carried + carried);
  }
  queues.outputs += group.outputs;
  queues.carried += carried;
  queues.packets += group.outputs * result.mean_occupancy;
  queues.groups.push_back(std::move(group));
}

std::optional<OutputQueues> solve_bernoulli(Theory& theory, const Traffic& traffic, const Service& service) {
  std::map<Chances, double> alike;
  for (Chances& feed : feeds_of(traffic)) {
    if (!std::is_sorted(feed.begin(), feed.end())) std::sort(feed.begin(), feed.end());
    alike[std::move(feed)] += 1;
  }
  OutputQueues queues;
  for (const auto& [feed, outputs] : alike) {
    solver::Port port{solver::arrivals_from(feed), service.channels, service.probability, service.buffer};
    solver::Result result = solver::solve(port);
    if (!usable(theory, "The exact model of an output's queue", result.status)) return std::nullopt;
    include(queues, {outputs, std::move(port), std::move(result)});
  }
  queues.delay = mixed_delay(queues);
  return queues;
}

std::optional<OutputQueues> solve_correlated(Theory& theory, const Traffic& traffic, const Service& service) {
  const auto groups = feeds_by_output(traffic);
  const bursts::Server server{service.channels, service.probability, service.buffer,
                              1.0 / static_cast<double>(groups.size())};
  const bool in_bursts = traffic.arrivals == Arrivals::bursty;
  OutputQueues queues;
  for (const auto& [outputs, feeds] : groups) {
    bursts::Queue queue{{analytic::Status::too_large}};
    if (in_bursts || feeds.empty()) {
      queue = bursts::output_queue(feeds, server);
    } else if (feeds.size() == 1) {
      queue = bursts::output_queue(traffic.inputs[0].processes[0], feeds[0].inputs, feeds[0].share, server);
    }
    if (!usable(theory, "The model of an output's queue", queue.status)) return std::nullopt;
    OutputGroup group{outputs,
                      {},
                      {queue.status,
                       queue.throughput,
                       queue.loss,
                       queue.mean_delay * queue.throughput,
                       queue.mean_delay,
                       {},
                       {},
                       {},
                       {}}};
    if (queue.occupancy) {
      group.result.occupancy = *queue.occupancy;
      group.result.mean_occupancy = queue.occupancy->mean();
    }
    queues.exact = queues.exact && queue.exact;
    queues.has_occupancies = queues.has_occupancies && queue.occupancy;
    include(queues, std::move(group));
  }
  if (queues.exact) return queues;
  theory.notes.emplace_back(in_bursts ? "The exact model is too large here, so its bursts are approximated."
                                      : "An input's line carries a packet a slot. The wait for it is exact, "
                                        "and what it passes on is approximated.");
  return queues;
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
    // A full load is carried only if no packet ever has to wait, or the arrivals are deterministic.
    const bool contended = service.probability < 1 || (feeds[output].size() > service.channels &&
                                                       !traffic.is_regular_at(static_cast<Port>(output)));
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

void OutputQueues::add(Theory& theory, const std::string& metric, double value) const {
  exact ? theory.add(metric, "exact", value, Trust::exact())
        : theory.add(metric, "refined", value, uncalibrated());
}

std::vector<std::pair<double, std::vector<bursts::Feed>>> feeds_by_output(const Traffic& traffic) {
  using Feeds = std::map<std::array<double, 3>, std::size_t>;
  std::map<Feeds, double> alike;
  for (std::size_t output = 0; output < traffic.routing.front().size(); ++output) {
    Feeds feeds;
    for (std::size_t input = 0; input < traffic.inputs.size(); ++input) {
      const InputTraffic& source = traffic.inputs[input];
      const double share = traffic.routing[input][output];
      if (source.packet_rate * share > 0) ++feeds[{source.packet_rate, source.burst, std::min(share, 1.0)}];
    }
    ++alike[feeds];
  }
  std::vector<std::pair<double, std::vector<bursts::Feed>>> groups;
  for (const auto& [feeds, outputs] : alike) {
    groups.push_back({outputs, {}});
    for (const auto& [feed, inputs] : feeds)
      groups.back().second.push_back({inputs, feed[0], feed[1], feed[2]});
  }
  return groups;
}

std::optional<OutputQueues> solve_outputs(Theory& theory, const Traffic& traffic, const Service& service) {
  if (is_bernoulli(traffic)) return solve_bernoulli(theory, traffic, service);
  const bool modulated =
      (traffic.arrivals == Arrivals::mmpp || traffic.arrivals == Arrivals::poisson) && traffic.equal_loads();
  if (traffic.mean_fanout == 1 && (modulated || traffic.arrivals == Arrivals::bursty))
    return solve_correlated(theory, traffic, service);
  theory.notes.emplace_back("There is no theory of this switch's queues for this traffic.");
  return std::nullopt;
}

void add_delay_spread(Theory& theory, const OutputQueues& queues) {
  if (!queues.delay) return;
  queues.add(theory, "delay_variance", queues.delay->variance());
  queues.add(theory, "delay_p99", static_cast<double>(queues.delay->quantile(0.99)));
}

void add_loss(Theory& theory, const Traffic& traffic, const OutputQueues& queues) {
  queues.add(theory, "loss", queues.loss);
  queues.add(theory, "throughput", queues.carried / static_cast<double>(traffic.inputs.size()));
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
