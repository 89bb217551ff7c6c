#include <fmt/core.h>

#include "network/network_design.hpp"

namespace switchbench::testbench {
namespace {

void set_ports_by_topology(Scenario& scenario) {
  const auto ends = static_cast<std::int64_t>(network::read_layout(scenario).topology.ends());
  for (const std::string key : {"fabric.inputs", "fabric.outputs", "fabric.ports"}) {
    if (scenario.has(key) && !scenario.entries().at(key).optional &&
        scenario.integer(key, {1, max_ends}) != ends)
      scenario.reject(key, fmt::format("the topology has {} ends; remove this key", ends));
    if (scenario.has(key) || key == "fabric.ports") scenario.set(key, {{ends}, scenario.name(), true});
  }
  // Other nodes keep the slot that they have by themselves.
  const bool by_cycle = scenario.peek_word("node.queues") == "vc" || scenario.peek_word("node.kind") == "rtl";
  const std::string key = "clock.cycles_per_slot";
  if (by_cycle && !scenario.has(key)) scenario.set(key, {{std::int64_t{1}}, scenario.name(), true});
}

}  // namespace

FabricKind network_with(const std::vector<RoutingKind>& own_routings) {
  std::string own_names;
  for (const RoutingKind& own : own_routings) own_names += "; " + own.name;
  FabricKind kind{
      "network",
      "switches joined by links: a mesh, torus, butterfly, fat tree, Clos network, dragonfly or any graph",
      {{"fabric.topology", "mesh, torus, butterfly, fat-tree, clos, dragonfly, or a file of links", true},
       {"fabric.size",
        "mesh, torus: nodes along each dimension; clos: [ends an edge switch, middle switches, edge "
        "switches]; "
        "dragonfly: [ends a router, routers a group, global links a router]"},
       {"fabric.radix", "butterfly, fat-tree: a switch's links each way"},
       {"fabric.levels", "butterfly, fat-tree: stages of switches"},
       {"fabric.routing",
        "by default the topology's: dimension-order, destination-tag, nearest-ancestor or minimal; or "
        "shortest-path, valiant, ugal or adaptive" +
            own_names},
       {"fabric.spread", "among equal ways, choose by flow (default) or for each packet"},
       {"fabric.allow_deadlock", "run a routing that can deadlock; default false"},
       {"fabric.link_delay", "slots each way on a link; default 1 with virtual channels, else 0"},
       {"fabric.end_delay", "the same for the links of the ends; default link_delay"},
       {"fabric.global_delay", "dragonfly: the same between groups; default link_delay"},
       {"fabric.wave_nodes", "the nodes that --waves draws, by name; default the first"},
       {"node.KEY", "any key of a fabric, kind included"}},
      network::metric_names(),
      {}};
  kind.has_classes = kind.has_lines = true;
  kind.most_ports = max_ends;
  kind.prepare = set_ports_by_topology;
  kind.compose = [own_routings](Scenario& scenario, const models::FabricConfig& config,
                                const std::vector<FabricKind>& kinds, std::uint32_t largest) {
    return std::make_unique<network::NetworkDesign>(scenario, config, kinds, own_routings, largest);
  };
  return kind;
}

FabricKind network_kind() { return network_with({}); }

}  // namespace switchbench::testbench
