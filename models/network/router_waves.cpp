#include "network/router_waves.hpp"

namespace switchbench::models::network {

RouterWaves::RouterWaves(const NetworkConfig& config, blocks::Watch& watch) : config_(config), watch_(watch) {
  const std::uint32_t lanes = std::get<Channels>(config.nodes).lanes;
  for (const NodeId number : config.watched) {
    const Topology::Node& node = config.topology.nodes.at(number);
    const auto add = [&](const char* name, std::uint32_t width) -> const blocks::Signal& {
      return watch.add({node.name + "." + name, "output", static_cast<Port>(node.outputs.size()), width,
                        config.clock.cycles_per_slot});
    };
    outputs_.emplace(
        number, Outputs{add("sent", 1), add("last", 1), add("packet", 64), add("vc", 6), add("input", 6)});
    for (const LinkId link : node.inputs) {
      const std::string name = node.name + ".cells.input" + std::to_string(config.topology.links[link].input);
      inputs_.emplace(link, Input{watch.add({name, "vc", lanes}), std::vector<std::uint32_t>(lanes)});
    }
  }
}

void RouterWaves::write(const ChannelRecord& record) {
  const Cycles cycle = config_.clock.cycles_per_slot * record.slot.count();
  for (const ChannelRecord::Move& move : record.moves) {
    if (const auto to = inputs_.find(move.to); to != inputs_.end())
      watch_.publish(to->second.cells, move.to_lane, ++to->second.counts[move.to_lane], cycle);
    const Topology::Link& link = config_.topology.links[move.to];
    const auto router = outputs_.find(link.from);
    if (router == outputs_.end()) continue;
    Input& from = inputs_.at(move.from);
    watch_.publish(from.cells, move.from_lane, --from.counts[move.from_lane], cycle);
    const Outputs& outputs = router->second;
    watch_.publish(outputs.sent, link.output, 1, cycle);
    watch_.publish(outputs.last, link.output, move.last ? 1 : 0, cycle);
    watch_.publish(outputs.packet, link.output, move.id, cycle);
    watch_.publish(outputs.channel, link.output, move.to_lane, cycle);
    watch_.publish(outputs.input, link.output, config_.topology.links[move.from].input, cycle);
  }
}

}  // namespace switchbench::models::network
