#include "network/distances.hpp"

#include <map>
#include <memory>

namespace switchbench::models::network {

Distances::Distances(const Topology& topology) {
  for (const Topology::Node& node : topology.nodes) {
    std::vector<NodeId>& next = neighbours_.emplace_back();
    for (const LinkId link : node.outputs) next.push_back(topology.links[link].to);
  }
  std::map<NodeId, std::size_t> known;
  for (const LinkId exit : topology.exits) {
    const auto [row, is_new] = known.emplace(topology.links[exit].from, table_.size());
    rows_.push_back(row->second);
    if (!is_new) continue;
    table_.resize(table_.size() + topology.nodes.size(), unreachable);
    std::uint16_t* distance = &table_[row->second];
    distance[row->first] = 0;
    std::vector<NodeId> found = {row->first};
    for (std::size_t index = 0; index < found.size(); ++index) {
      for (const LinkId link : topology.nodes[found[index]].inputs) {
        const NodeId from = topology.links[link].from;
        if (from == outside || distance[from] != unreachable) continue;
        distance[from] = distance[found[index]] + 1;
        found.push_back(from);
      }
    }
  }
}

Routing shortest_path(const Topology& topology) {
  return {[distances = std::make_shared<Distances>(topology)](const Position& at, std::vector<Step>& steps) {
            distances->for_each_nearer(at.node, at.destination,
                                       [&](Port output) { steps.push_back({output}); });
          },
          1, true};
}

}  // namespace switchbench::models::network
