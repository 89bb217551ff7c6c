#include "sizing/buffers.hpp"

#include <algorithm>

#include "network/layout.hpp"

namespace switchbench::testbench {
namespace {

bool is_network(const Scenario& scenario) { return scenario.peek_word("fabric.kind") == "network"; }

}  // namespace

std::string switch_table(const Scenario& scenario) { return is_network(scenario) ? "node." : "fabric."; }

std::optional<NodeBuffers> node_buffers(Scenario scenario) {
  if (!is_network(scenario)) return std::nullopt;
  const models::network::Topology topology = network::read_layout(scenario).topology;
  std::int64_t inputs = 0;
  std::int64_t outputs = 0;
  std::int64_t crosspoints = 0;
  std::int64_t flight = 0;
  for (const models::network::Topology::Node& node : topology.nodes) {
    inputs += static_cast<std::int64_t>(node.inputs.size());
    outputs += static_cast<std::int64_t>(node.outputs.size());
    crosspoints += static_cast<std::int64_t>(node.inputs.size() * node.outputs.size());
    Slots longest(0);
    for (const models::network::LinkId link : node.inputs)
      longest = std::max(longest, topology.links[link].delay);
    flight += 1 + static_cast<std::int64_t>(longest.count());
  }
  const auto nodes = static_cast<std::int64_t>(topology.nodes.size());
  const auto with = [&](const char* place, std::optional<std::int64_t> count) {
    return NodeBuffers{nodes, place, count, inputs, flight};
  };
  const std::string kind = scenario.peek_word("node.kind");
  if (kind == "crossbar") return with("at each input of each node", inputs);
  if (kind == "output-buffered") return with("at each output of each node", outputs);
  if (kind == "crosspoint") return with("at each crosspoint of each node", crosspoints);
  if (kind == "shared-memory") return with("in the memory of each node", nodes);
  return with("in each node", std::nullopt);
}

}  // namespace switchbench::testbench
