#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "sources/flow_source.hpp"
#include "traffic/flow_file.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

/// What a flow takes of a port, in slots.
struct Demand {
  double line = 0;
  double with_core = 0;  ///< Which needs a slot for each cell.
};

Port slowest_port(const Traffic& traffic) {
  Port slowest = 0;
  for (Port port = 1; port < std::max(traffic.inputs.size(), traffic.routing.front().size()); ++port) {
    if (traffic.framing.speed(port) < traffic.framing.speed(slowest)) slowest = port;
  }
  return slowest;
}

void set_load(Traffic& traffic, Port input, double load) {
  traffic.inputs[input] = {load, load * traffic.framing.speed(input) / traffic.mean_beats, 1, {}};
}

Demand demand_of(const Traffic& traffic, std::uint64_t size, Port port) {
  const auto cells = static_cast<double>(size);
  if (traffic.bytes.empty()) return {cells, cells};
  const analytic::services::Framing& framing = traffic.framing;
  const std::uint32_t largest = traffic.bytes.back().first;
  const std::uint64_t whole = size / largest;
  const auto rest = static_cast<std::uint32_t>(size % largest);
  Demand demand;
  for (const auto& [bytes, count] : {std::pair(largest, static_cast<double>(whole)),
                                     {std::max(rest, framing.least_bytes), rest != 0 ? 1 : 0}}) {
    const std::int64_t ticks = std::max(framing.line_ticks(bytes, port), framing.slot * framing.cells(bytes));
    demand.line += count * framing.line_time(bytes) / framing.speed(port);
    demand.with_core += count * static_cast<double>(ticks) / static_cast<double>(framing.slot);
  }
  return demand;
}

void plan_random_flows(Scenario& scenario, const FlowKeys& keys, Traffic& traffic, FlowSource::Setup& setup,
                       std::vector<std::string>& notes) {
  setup.scale = scenario.number(keys.scale, {1e-6, 1e6}, 1.0);
  const SizeDistribution& sizes =
      setup.sizes.emplace(read_flow_sizes(scenario, keys, traffic, setup.scale, notes));
  const double load = scenario.number("traffic.load", {1e-9, 0.999});
  const Port slowest = slowest_port(traffic);
  double mean = 0;
  double square = 0;
  for (const auto& [size, share] : sizes.shares(64)) {
    const double line =
        demand_of(traffic, static_cast<std::uint64_t>(std::ceil(setup.scale * static_cast<double>(size))),
                  slowest)
            .line;
    mean += share * line;
    square += share * line * line;
  }
  setup.rate = load / mean / traffic.framing.speed(slowest);
  traffic.time_scale = square / mean;  // the length of the flow that a typical packet belongs to
  for (Port input = 0; input < traffic.inputs.size(); ++input) set_load(traffic, input, load);
}

/// The load that goes on beside a periodic workload, by `traffic.load` and `traffic.destinations`.
Traffic read_background(Scenario& scenario, Traffic traffic) {
  const double load = scenario.number("traffic.load", {0, 1});
  traffic.arrivals = traffic.bytes.empty() ? Arrivals::bernoulli : Arrivals::poisson;
  for (Port port = 0; port < traffic.inputs.size(); ++port) {
    set_load(traffic, port, load);
    InputTraffic& input = traffic.inputs[port];
    if (!traffic.bytes.empty()) input.processes = {analytic::poisson_process(input.packet_rate)};
  }
  return traffic;
}

/// Whether an input has a flow for an output in each period.
bool sends_to(const Traffic& traffic, Port input, Port output) {
  const std::size_t inputs = traffic.inputs.size();
  if (traffic.arrivals != Arrivals::incast) return output != input % traffic.routing.front().size();
  return output == 0 && (input + inputs - 1) % inputs < traffic.senders;
}

/// `flows` of `size` go between each pair of ports that has any.
void read_period(Scenario& scenario, std::uint64_t size, double flows, Traffic& traffic) {
  const auto inputs = static_cast<Port>(traffic.inputs.size());
  const auto outputs = static_cast<Port>(traffic.routing.front().size());
  const bool incast = traffic.arrivals == Arrivals::incast;
  double busiest = flows * demand_of(traffic, size, incast ? 0 : slowest_port(traffic)).with_core *
                   (incast ? traffic.senders : std::max(inputs, outputs));
  double sending = 0;
  for (Port input = 0; input < inputs; ++input) {
    if (incast && !sends_to(traffic, input, 0)) continue;
    sending = std::max(sending, flows * demand_of(traffic, size, input).line * (incast ? 1 : outputs - 1));
  }
  busiest = std::max(busiest, sending * (1 - 1e-9));
  traffic.period = static_cast<std::uint64_t>(
      scenario.integer("traffic.period", {1, 1'000'000'000},
                       static_cast<std::int64_t>(std::min(2 * std::ceil(busiest), 1e9))));
  if (sending * (1 - 1e-12) > static_cast<double>(traffic.period))
    scenario.reject("traffic.period", fmt::format("a sender needs {:.6g} slots for its own share", sending));
}

void plan_periods(Scenario& scenario, const SizeDistribution& sizes, Traffic& traffic,
                  FlowSource::Setup& setup) {
  const Traffic& background = setup.background;
  const auto inputs = static_cast<Port>(traffic.inputs.size());
  const auto outputs = static_cast<Port>(traffic.routing.front().size());
  const bool incast = traffic.arrivals == Arrivals::incast;
  const std::uint64_t size = sizes.quantile(0);
  if (static_cast<double>(size) != sizes.largest())
    scenario.reject("traffic.flow_size",
                    "here every flow has one size; a distribution needs traffic.arrivals = \"flows\" and a "
                    "traffic.load, or belongs in traffic.background_size");
  if (!incast && outputs == 1) scenario.reject("traffic.arrivals", "an all-to-all needs two outputs");
  if (incast) traffic.senders = static_cast<Port>(scenario.integer("traffic.senders", {1, inputs}, inputs));
  if (const char* key = "traffic.flows_per_sender"; incast && scenario.has(key))
    setup.flows_per_sender = static_cast<std::uint32_t>(scenario.integer(key, {1, 10'000}));
  const double flows = setup.flows_per_sender;
  traffic.flow_size = size * setup.flows_per_sender;
  read_period(scenario, size, flows, traffic);
  const auto period = static_cast<double>(traffic.period);
  traffic.time_scale = std::max(period / 20, background.time_scale);  // so that a window holds 32 periods

  traffic.destinations = Destinations::matrix;
  traffic.background = background.inputs.empty() ? 0 : background.inputs.front().load;
  for (Port input = 0; input < inputs; ++input) {
    const double own = flows * demand_of(traffic, size, input).line / period;
    std::vector<double> loads = traffic.routing[input];
    double total = 0;
    for (Port output = 0; output < outputs; ++output)
      total += loads[output] =
          loads[output] * traffic.background + (sends_to(traffic, input, output) ? own : 0);
    set_load(traffic, input, total);
    for (Port output = 0; total > 0 && output < outputs; ++output)
      traffic.routing[input][output] = loads[output] / total;
  }
}

std::optional<std::uint8_t> read_flow_class(Scenario& scenario, const FlowKeys& keys,
                                            const Traffic& traffic) {
  if (traffic.classes.size() == 1 || !scenario.has(keys.traffic_class)) return std::nullopt;
  return scenario.integer(keys.traffic_class, {0, static_cast<std::int64_t>(traffic.classes.size()) - 1});
}

Stimulus stimulus_of_flows(Traffic traffic, FlowSource::Setup setup, std::vector<std::string> notes) {
  const auto flows = std::make_shared<const FlowSource::Setup>(std::move(setup));
  return {std::move(traffic),
          [flows](const Traffic& all, const SourceSetup& source) {
            return std::make_unique<FlowSource>(all, flows, source);
          },
          std::move(notes), flows};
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
  traffic.background_flows = !at_random && scenario.has(background_keys.size);
  const bool has_background =
      traffic.background_flows || (!at_random && scenario.has("traffic.load") &&
                                   (!is_built_in("traffic.load") || is_built_in("traffic.arrivals")));
  read_packets(scenario, config, contract, traffic, {false, at_random || has_background, false});
  FlowSource::Setup setup;
  setup.traffic_class = read_flow_class(scenario, workload_keys, traffic);
  if (at_random) {
    plan_random_flows(scenario, workload_keys, traffic, setup, notes);
    return stimulus_of_flows(std::move(traffic), std::move(setup), std::move(notes));
  }
  const SizeDistribution sizes = read_flow_sizes(scenario, workload_keys, traffic, 1, notes);
  if (traffic.arrivals == Arrivals::all_to_all) setup.order = read_order(scenario, notes);
  if (traffic.background_flows) {
    setup.background = traffic;
    setup.background_class = read_flow_class(scenario, background_keys, traffic);
    plan_random_flows(scenario, background_keys, setup.background, setup, notes);
  } else if (has_background) {
    setup.background = read_background(scenario, traffic);
  }
  plan_periods(scenario, sizes, traffic, setup);
  return stimulus_of_flows(std::move(traffic), std::move(setup), std::move(notes));
}

Stimulus read_listed_flows(Scenario& scenario, const std::filesystem::path& path,
                           const models::FabricConfig& config, const Contract& contract, Traffic traffic) {
  std::vector<std::string> notes;
  if (config.lines) read_bytes(scenario, traffic, notes);
  traffic.listed_flows = true;
  read_packets(scenario, config, contract, traffic, {false, false, false});
  FlowSource::Setup setup;
  FlowFile file = read_flow_file(path, traffic, longest_replay(config));
  const auto lacks_class = [](const FlowSource::Listed& flow) { return !flow.traffic_class; };
  if (const auto lacking = std::count_if(file.flows.begin(), file.flows.end(), lacks_class); lacking != 0) {
    setup.traffic_class = read_flow_class(scenario, workload_keys, traffic);
    if (!setup.traffic_class && traffic.classes.size() > 1)
      file.remarks.push_back(fmt::format("{} of {} flows got a random class.", lacking, file.flows.size()));
  }
  setup.listed = std::move(file.flows);
  for (const std::string& remark : file.remarks) notes.push_back(path.filename().string() + ": " + remark);
  return stimulus_of_flows(std::move(traffic), std::move(setup), std::move(notes));
}

}  // namespace switchbench::testbench
