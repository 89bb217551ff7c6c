#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "sources/flow_source.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

/// What a flow takes of its sender's line and of its port, in slots.
struct Demand {
  double line = 0;
  double port = 0;
};

Demand demand_of(const Traffic& traffic, std::uint64_t size) {
  const auto cells = static_cast<double>(size);
  if (traffic.bytes.empty()) return {cells, cells};
  const analytic::services::Framing& framing = traffic.framing;
  const std::uint32_t largest = traffic.bytes.back().first;
  const std::uint64_t whole = size / largest;
  const auto rest = static_cast<std::uint32_t>(size % largest);
  Demand demand;
  for (const auto& [bytes, count] : {std::pair(largest, static_cast<double>(whole)),
                                     {std::max(rest, framing.least_bytes), rest != 0 ? 1 : 0}}) {
    demand.line += count * framing.line_time(bytes);
    demand.port += count * static_cast<double>(framing.port_time(bytes)) / static_cast<double>(framing.slot);
  }
  return demand;
}

void plan_random_flows(Scenario& scenario, const SizeDistribution& sizes, Traffic& traffic,
                       FlowSource::Setup& setup) {
  const double load = scenario.number("traffic.load", {1e-9, 0.999});
  setup.sizes = sizes;
  double mean = 0;
  double square = 0;
  for (const auto& [size, share] : sizes.shares(64)) {
    const double line =
        demand_of(traffic, static_cast<std::uint64_t>(std::ceil(setup.scale * static_cast<double>(size))))
            .line;
    mean += share * line;
    square += share * line * line;
  }
  setup.rate = load / mean;
  traffic.time_scale = square / mean;  // the length of the flow that a typical packet belongs to
  for (InputTraffic& input : traffic.inputs) input = {load, load / traffic.mean_beats, 1, {}};
}

/// The load that goes on beside a periodic workload, by `traffic.load` and `traffic.destinations`.
Traffic read_background(Scenario& scenario, Traffic traffic) {
  const double load = scenario.number("traffic.load", {0, 1});
  traffic.arrivals = traffic.bytes.empty() ? Arrivals::bernoulli : Arrivals::poisson;
  for (InputTraffic& input : traffic.inputs) {
    input = {load, load / traffic.mean_beats, 1, {}};
    if (!traffic.bytes.empty()) input.processes = {analytic::poisson_process(input.packet_rate)};
  }
  return traffic;
}

void plan_periods(Scenario& scenario, const SizeDistribution& sizes, Traffic& traffic,
                  const Traffic& background) {
  const auto inputs = static_cast<Port>(traffic.inputs.size());
  const auto outputs = static_cast<Port>(traffic.routing.front().size());
  const bool incast = traffic.arrivals == Arrivals::incast;
  traffic.flow_size = sizes.quantile(0);
  if (static_cast<double>(traffic.flow_size) != sizes.largest())
    scenario.reject(
        "traffic.flow_size",
        "here every flow has one size; a distribution needs traffic.arrivals = \"flows\" and a traffic.load");
  if (!incast && outputs == 1) scenario.reject("traffic.arrivals", "an all-to-all needs two outputs");
  if (incast) traffic.senders = static_cast<Port>(scenario.integer("traffic.senders", {1, inputs}, inputs));
  const Demand flow = demand_of(traffic, traffic.flow_size);
  const double busiest = flow.port * (incast ? traffic.senders : std::max(inputs, outputs));
  traffic.period = static_cast<std::uint64_t>(
      scenario.integer("traffic.period", {1, 1'000'000'000},
                       static_cast<std::int64_t>(std::min(2 * std::ceil(busiest), 1e9))));
  const auto period = static_cast<double>(traffic.period);
  if (flow.port * (incast ? 1 : outputs - 1) > period)
    scenario.reject("traffic.period", fmt::format("a sender needs {:.6g} slots for its own share",
                                                  flow.port * (incast ? 1 : outputs - 1)));
  traffic.time_scale = period / 20;  // so that a window holds 32 periods

  traffic.destinations = Destinations::matrix;
  traffic.background = background.inputs.empty() ? 0 : background.inputs.front().load;
  for (Port input = 0; input < inputs; ++input) {
    std::vector<double> loads = traffic.routing[input];
    double total = 0;
    for (Port output = 0; output < outputs; ++output) {
      const bool sends =
          incast ? output == 0 && (input + inputs - 1) % inputs < traffic.senders : output != input % outputs;
      total += loads[output] = loads[output] * traffic.background + (sends ? flow.line / period : 0);
    }
    traffic.inputs[input] = {total, total / traffic.mean_beats, 1, {}};
    for (Port output = 0; total > 0 && output < outputs; ++output)
      traffic.routing[input][output] = loads[output] / total;
  }
}

FlowSource::Order read_order(Scenario& scenario, std::vector<std::string>& notes) {
  const std::string key = "traffic.flow_order";
  if (scenario.has(key) && scenario.choice(key, {"staggered", "random"}) == "random")
    return FlowSource::Order::random;
  notes.emplace_back(
      "The all-to-all is staggered: input i sends to outputs i + 1, i + 2, ... in turn, so its flows meet as "
      "seldom as they can, and in a square switch never. To make them contend, set traffic.flow_order = "
      "\"random\".");
  return FlowSource::Order::staggered;
}

}  // namespace

Stimulus read_flows(Scenario& scenario, const models::FabricConfig& config, const Contract& contract,
                    Traffic traffic, std::vector<std::string> notes) {
  const bool at_random = traffic.arrivals == Arrivals::flows;
  // A built-in scenario's load was not meant as the background of the user's own workload.
  const auto is_built_in = [&](const char* key) { return scenario.entries().at(key).optional; };
  const bool has_background = !at_random && scenario.has("traffic.load") &&
                              (!is_built_in("traffic.load") || is_built_in("traffic.arrivals"));
  read_packets(scenario, config, contract, traffic, {false, at_random || has_background, false});
  FlowSource::Setup setup;
  if (at_random) setup.scale = scenario.number("traffic.flow_scale", {1e-6, 1e6}, 1.0);
  const SizeDistribution sizes = read_flow_sizes(scenario, traffic, setup.scale, notes);
  if (traffic.classes.size() > 1 && scenario.has("traffic.flow_class"))
    setup.traffic_class =
        scenario.integer("traffic.flow_class", {0, static_cast<std::int64_t>(traffic.classes.size()) - 1});
  if (traffic.arrivals == Arrivals::all_to_all) setup.order = read_order(scenario, notes);
  if (has_background) setup.background = read_background(scenario, traffic);
  at_random ? plan_random_flows(scenario, sizes, traffic, setup)
            : plan_periods(scenario, sizes, traffic, setup.background);
  const auto flows = std::make_shared<const FlowSource::Setup>(std::move(setup));
  return {std::move(traffic),
          [flows](const Traffic& all, const SourceSetup& source) {
            return std::make_unique<FlowSource>(all, flows, source);
          },
          std::move(notes), flows};
}

}  // namespace switchbench::testbench
