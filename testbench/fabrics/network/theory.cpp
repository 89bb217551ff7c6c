#include "network/theory.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "common/predictions.hpp"

namespace switchbench::testbench::network {
namespace {

using analytic::network::Graph;
using analytic::network::none;
using analytic::network::Survey;

double offered_to(const Graph& graph, const Survey& survey) {
  double offered = 0;
  for (const std::uint32_t entry : graph.entries) offered += survey.loads[entry];
  return offered;
}

/// The mean over the packets of the sum of `cost` over their links.
template <class Cost>
double along_the_way(const Graph& graph, const Survey& survey, Cost cost) {
  double sum = 0;
  for (std::uint32_t link = 0; link < graph.links.size(); ++link) sum += survey.loads[link] * cost(link);
  return sum / offered_to(graph, survey);
}

analytic::network::Crossings crossings_of(const Graph& graph, const std::vector<bool>& counted,
                                          const Traffic& traffic) {
  return fewest_crossings(graph, counted, [&](Port from, Port to) { return traffic.routing[from][to]; });
}

/// From the graph alone, so that it judges the routing too.
double mean_fewest_hops(const Graph& graph, const Traffic& traffic) {
  std::vector<bool> leads_to_node;
  for (const Graph::Link& link : graph.links) leads_to_node.push_back(link.to != none);
  const std::vector<double> hops = crossings_of(graph, leads_to_node, traffic).by_sender;
  Sums all;
  for (Port from = 0; from < hops.size(); ++from) {
    all.count += traffic.inputs[from].load;
    all.sum += traffic.inputs[from].load * hops[from];
  }
  return all.sum / all.count;
}

/// `is_even` if the survey's loads are the links' own, rather than what an even spread would give.
void add_bottleneck(Theory& theory, const Description& network, const Survey& survey, const Traffic& traffic,
                    bool is_even) {
  const auto busiest = static_cast<std::uint32_t>(std::max_element(survey.loads.begin(), survey.loads.end()) -
                                                  survey.loads.begin());
  const double most = survey.loads[busiest];
  const double bound = offered_to(network.routes.graph(), survey) / network.config.inputs / most;
  theory.add("saturation", "upper bound", bound,
             Trust::unjudged("by the busiest link, if all ends slow down alike"));
  if (!traffic.has_load() || (network.nodes != nullptr && network.nodes->may_drop()) || most <= 1 + 1e-9)
    return;
  theory.stability = is_even ? Stability::unstable : Stability::likely_unstable;
  theory.notes.push_back(fmt::format("The link {} is offered a load of {:.4g}, and can carry 1.",
                                     network.config.topology.name_of(busiest), most));
}

/// Saturated ends need not slow down alike, but each delivers its own mix of destinations, and the busiest
/// links carry a cell a slot each. At best they serve the ends that need least of them, by any way through
/// the graph. Under uniform traffic that is 4/k for a k x k mesh of even k, and 8/k for the torus.
void add_most_throughput(Theory& theory, const Description& network, const Survey& survey,
                         const Traffic& traffic) {
  const Graph& graph = network.routes.graph();
  const double most = *std::max_element(survey.loads.begin(), survey.loads.end());
  std::vector<bool> is_busiest;
  for (const double load : survey.loads) is_busiest.push_back(load > most * (1 - 1e-9));
  const auto links = static_cast<double>(std::count(is_busiest.begin(), is_busiest.end(), true));
  auto [needs, greatest_need] = crossings_of(graph, is_busiest, traffic);
  std::sort(needs.begin(), needs.end());
  double room = links;
  double carried = 0;
  for (const double need : needs) {
    carried += need <= room ? 1 : room / need;
    room = std::max(room - need, 0.0);
  }
  theory.add("throughput", "busiest links", carried / network.config.inputs, Trust::upper_bound());
  // A window may begin with the buffers full of cells that have passed those links, and end with them full of
  // cells that have not.
  const analytic::network::Routers routers = routers_of(network.config);
  const double cells = static_cast<double>(graph.links.size()) * routers.lanes * routers.buffer;
  theory.add("buffered_slots", "busiest links", cells * (1 / carried + greatest_need / links),
             Trust::unjudged("the slots of throughput that the buffers can add to a window"));
}

/// Each link as a queue of its own with random arrivals, which leaves out all blocking.
void add_channel_latency(Theory& theory, const Description& network, const Survey& survey,
                         const Traffic& traffic, bool is_exact) {
  const Graph& graph = network.routes.graph();
  const analytic::network::Routers routers = routers_of(network.config);
  const auto cycles = static_cast<double>(network.config.clock.cycles_per_slot.count());
  const double unloaded =
      traffic.mean_beats - 1 + along_the_way(graph, survey, [&](std::uint32_t link) {
        return routers.flight(graph.links[link]) + (graph.links[link].from == none ? 0 : routers.head_delay);
      });
  theory.add("unloaded_latency", "exact", cycles * unloaded, is_exact ? Trust::exact() : uncalibrated());
  if (*std::max_element(survey.loads.begin(), survey.loads.end()) >= 1) return;
  double squares = 0;
  for (std::size_t cells = 1; cells < traffic.beats.size(); ++cells)
    squares += traffic.beats[cells] * static_cast<double>(cells * cells);
  const double wait = along_the_way(graph, survey, [&](std::uint32_t link) {
    const double load = survey.loads[link];
    return load * (squares / traffic.mean_beats - (graph.links[link].from == none ? 1 : 0)) /
           (2 * (1 - load));
  });
  theory.add("latency_cycles", "links as queues", cycles * (unloaded + wait), uncalibrated());
}

/// What a node's inputs get, as though it came at random.
Traffic traffic_at(const models::network::Topology::Node& node, const Survey& survey) {
  Traffic traffic;
  traffic.destinations = Destinations::matrix;
  for (const std::uint32_t link : node.inputs) {
    const double load = survey.loads[link];
    traffic.inputs.push_back({load, load, 1, {}});
    std::vector<double>& shares = traffic.routing.emplace_back(survey.turns[link]);
    for (double& share : shares) share = load > 0 ? share / load : 1.0 / static_cast<double>(shares.size());
  }
  return traffic;
}

void add_waits_in_nodes(Theory& theory, const Description& network, const Survey& survey) {
  const std::vector<models::network::Topology::Node>& nodes = network.config.topology.nodes;
  double wait = 0;
  for (std::uint32_t node = 0; node < nodes.size(); ++node) {
    const Traffic traffic = traffic_at(nodes[node], survey);
    if (traffic.mean_load() == 0) continue;
    const auto is_full = [](const InputTraffic& input) { return input.load > 1; };
    if (std::any_of(traffic.inputs.begin(), traffic.inputs.end(), is_full)) return;
    const std::vector<Prediction> own = network.nodes->design(node).predict(traffic).predictions;
    const auto delay = std::find_if(own.begin(), own.end(),
                                    [](const Prediction& one) { return one.metric == "delay" && !one.port; });
    if (delay == own.end()) return;
    wait += traffic.mean_load() * static_cast<double>(traffic.inputs.size()) * (delay->value - 1);
  }
  theory.add("wait", "nodes alone", wait / offered_to(network.routes.graph(), survey), uncalibrated());
}

void add_patel(Theory& theory, const Description& network, const Traffic& traffic) {
  const models::FabricConfig& node = network.nodes->config();
  if (network.layout.kind != "butterfly" || network.nodes->kind() != "output-buffered" || node.buffer != 1U ||
      never_drops(node) || network.nodes->has_flow_control() || !is_bernoulli(traffic) ||
      !traffic.equal_loads() || traffic.destinations != Destinations::uniform || traffic.mean_beats != 1)
    return;
  const std::vector<analytic::Architecture> stages = network.nodes->design(0).architecture();
  if (stages.size() != 1 || stages[0].service_probability != 1) return;
  const double carried = analytic::network::unbuffered_butterfly(network.layout.radix, network.layout.levels,
                                                                 traffic.mean_load());
  theory.add("throughput", "exact", carried, Trust::exact());
  theory.add("loss", "exact", 1 - carried / traffic.mean_load(), Trust::exact());
}

}  // namespace

analytic::network::Routers routers_of(const models::NetworkConfig& config) {
  const auto& own = std::get<models::network::Channels>(config.nodes);
  return {own.lanes,
          own.buffer,
          own.input_speedup,
          own.reuse_when_empty,
          own.routing_delay + own.lane_delay,
          own.switch_delay,
          own.traversal_delay,
          own.credit_delay,
          config.skid_buffers};
}

Theory predict(const Description& network, const Traffic& traffic) {
  Theory theory;
  if (traffic.arrivals == Arrivals::trace || (traffic.has_load() && traffic.mean_load() == 0)) return theory;
  const Graph& graph = network.routes.graph();
  const bool keeps_all = network.nodes == nullptr || !network.nodes->may_drop();
  // Elsewhere the packets that arrive are no fair sample of those that the traffic describes.
  const bool is_sample = traffic.has_load() && keeps_all && !traffic.has_flows();
  if (is_sample && network.is_shortest)
    theory.add("hops", "exact", mean_fewest_hops(graph, traffic), Trust::exact());
  const std::optional<Survey> survey = network.routes.carry(traffic);
  if (!survey) return theory;
  const bool is_even = network.config.spray || !network.routes.has_choices();
  add_bottleneck(theory, network, *survey, traffic, is_even);
  if (traffic.arrivals == Arrivals::saturated && network.nodes == nullptr)
    add_most_throughput(theory, network, *survey, traffic);
  if (network.nodes != nullptr && !network.config.lines) add_patel(theory, network, traffic);
  if (!is_sample || theory.stability != Stability::stable) return theory;
  if (!network.is_shortest) {
    const double hops = along_the_way(
        graph, *survey, [&](std::uint32_t link) { return graph.links[link].to == none ? 0 : 1; });
    theory.add("hops", "exact", hops, is_even ? Trust::exact() : uncalibrated());
  }
  if (network.nodes == nullptr) {
    add_channel_latency(theory, network, *survey, traffic, is_even);
  } else if (!network.config.lines && traffic.mean_beats == 1 && !survey->turns.empty()) {
    add_waits_in_nodes(theory, network, *survey);
  }
  return theory;
}

}  // namespace switchbench::testbench::network
