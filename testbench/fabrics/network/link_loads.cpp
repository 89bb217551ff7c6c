#include "network/link_loads.hpp"

namespace switchbench::testbench::network {

void add_link_loads(Instruments& instruments, const models::network::Topology& topology,
                    const models::Network& network) {
  const auto place = [](models::network::NodeId node, Port port) {
    const bool is_end = node == models::network::outside;
    return NetworkLoads::Place{is_end ? port : node, is_end};
  };
  NetworkLoads& loads = instruments.network;
  for (const models::network::Topology::Node& node : topology.nodes)
    loads.nodes.push_back({node.name, node.x, node.y});
  for (const models::network::Topology::Link& link : topology.links)
    loads.links.push_back({place(link.from, link.output), place(link.to, link.input)});
  instruments.cells_sent = &network.cells_sent();
}

}  // namespace switchbench::testbench::network
