#include "network/route_unit.hpp"

#include "common/bits.hpp"

namespace switchbench::models::network {
namespace {

std::uint64_t lanes_below(std::uint32_t count) {
  return count == word_bits ? ~std::uint64_t{0} : bit(count) - 1;
}

}  // namespace

RouteUnit::RouteUnit(const NetworkConfig& config, std::uint32_t lanes)
    : topology_(config.topology),
      routing_(config.routing.steps ? config.routing : topology_.usual_routing),
      detours_(config.detours),
      spray_(config.spray),
      salt_(mix(config.seed)),
      random_(config.seed, 0),
      lanes_(lanes),
      all_lanes_(lanes_below(lanes)) {
  if (!routing_.steps) routing_ = shortest_path(topology_);
  if (detours_ == Detours::ugal || detours_ == Detours::adaptive) distances_.emplace(topology_);
  if (detours_ == Detours::adaptive) {
    if (lanes <= routing_.groups) {
      throw ConfigError("fabric.routing", "adaptive routing needs nodes with more than the " +
                                              std::to_string(routing_.groups) +
                                              " virtual channels to escape by");
    }
    lanes = routing_.groups;
    adaptive_lanes_ = all_lanes_ & ~lanes_below(lanes);
  }
  const std::uint32_t groups =
      routing_.groups * (detours_ == Detours::valiant || detours_ == Detours::ugal ? 2 : 1);
  for (std::uint32_t group = 0; group < groups; ++group) {
    const std::uint32_t first = first_lane(group, groups, lanes);
    lanes_of_.push_back(bit(first) |
                        (lanes_below(first_lane(group + 1, groups, lanes)) & ~lanes_below(first)));
  }
}

Step RouteUnit::pick(const Trip& trip, const Position& position) {
  steps_.clear();
  routing_.steps(position, steps_);
  const auto count = static_cast<std::uint32_t>(steps_.size());
  const std::uint64_t flow = std::uint64_t{trip.packet->input} << 48U | std::uint64_t{trip.destination}
                                                                            << 32U;
  const std::size_t index = count <= 1 ? 0
                            : spray_   ? random_.below(count)
                                       : mix(salt_ + flow + position.node) % count;
  const Topology::Node& node = topology_.nodes[position.node];
  if (count != 0 && steps_[index].output < node.outputs.size() && steps_[index].group < routing_.groups &&
      topology_.links[node.outputs[steps_[index].output]].to != outside)
    return steps_[index];
  SC_REPORT_ERROR("switchbench/routing", ("the routing has no step to another node from " + node.name +
                                          " towards end " + std::to_string(position.destination))
                                             .c_str());
  return {0};
}

void RouteUnit::plan_detour(Trip& trip, LinkId link, const Nodes& nodes) {
  const NodeId node = topology_.links[link].to;
  const Port via = random_.below(topology_.ends());
  if (detours_ == Detours::ugal) {
    if (node_of(via) == node || node_of(trip.destination) == node) return;
    const auto backlog = [&](Port end) {
      return nodes.backlog(topology_.nodes[node].outputs[pick(trip, {node, link, any_group, end}).output]);
    };
    const std::uint32_t around =
        distances_->between(node, via) + distances_->between(node_of(via), trip.destination);
    const std::uint64_t straight =
        std::uint64_t{backlog(trip.destination)} * distances_->between(node, trip.destination);
    // A packet's own cells count too, so that an empty network sends it straight.
    if (straight <= std::uint64_t{backlog(via) + trip.cells} * around) return;
  }
  trip.target = static_cast<std::uint16_t>(via);
  trip.on_detour = true;
}

Way RouteUnit::route(Trip& trip, LinkId link, std::uint32_t lane, const Nodes& nodes) {
  const NodeId node = topology_.links[link].to;
  const bool is_first = trip.hops++ == 0;
  const bool has_detours = lanes_of_.size() != routing_.groups;
  if (is_first && has_detours) plan_detour(trip, link, nodes);
  if (trip.on_detour && node == node_of(trip.target)) {
    trip.on_detour = false;
    trip.target = trip.destination;
    trip.group = any_group;
  }
  const Topology::Link& exit = topology_.links[topology_.exits[trip.target]];
  const std::uint32_t first = trip.traffic_class * lanes_;
  if (node == exit.from) return {exit.output, all_lanes_ << first};

  Way way;
  if (adaptive_lanes_ != 0 && (is_first || has_bit(adaptive_lanes_, lane - first))) {
    way.adaptive_lanes = adaptive_lanes_ << first;
    trip.group = any_group;
    distances_->for_each_nearer(node, trip.target, [&](Port output) { way.adaptive_outputs |= bit(output); });
  }
  const Step step = pick(trip, {node, link, trip.group, trip.target});
  trip.group = step.group;
  way.output = step.output;
  way.lanes = lanes_of_[step.group + (has_detours && !trip.on_detour ? routing_.groups : 0)] << first;
  return way;
}

}  // namespace switchbench::models::network
