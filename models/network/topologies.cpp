#include <algorithm>
#include <cmath>

#include <switchbench/models/fabric.hpp>
#include <switchbench/models/topology.hpp>

namespace switchbench::models::network {
namespace {

/// The product of `factors`.
std::uint32_t count_ends(const char* key, const std::vector<std::uint32_t>& factors) {
  std::uint64_t ends = 1;
  for (const std::uint32_t factor : factors) {
    if (factor == 0) throw ConfigError(key, "no size may be 0");
    if ((ends *= factor) > max_ends)
      throw ConfigError(key, "a network has at most " + std::to_string(max_ends) + " ends");
  }
  return static_cast<std::uint32_t>(ends);
}

void check_ports(const char* key, std::uint32_t ports) {
  if (ports < 1 || ports > max_ports)
    throw ConfigError(
        key, "a node has 1 to " + std::to_string(max_ports) + " ports, not " + std::to_string(ports));
}

std::string numbered(const std::string& stem, const std::vector<std::uint32_t>& numbers) {
  std::string name = stem;
  for (const std::uint32_t number : numbers) name += "_" + std::to_string(number);
  return name;
}

/// `levels` of switches. Each is joined to the `radix` of the next level whose numbers differ in one digit.
Topology staged(std::uint32_t radix, std::uint32_t levels, bool folded, const LinkDelays& delays) {
  if (levels == 0 || (radix < 2 && levels > 1))
    throw ConfigError("fabric.levels", "expected one level, or more with a radix of 2 at least");
  const std::uint32_t ends = count_ends("fabric.levels", std::vector(levels, radix));
  check_ports("fabric.radix", radix);
  const std::uint32_t width = ends / radix;
  Topology topology;
  for (std::uint32_t level = 0; level < levels; ++level) {
    for (std::uint32_t index = 0; index < width; ++index) {
      const double along = level * std::max(1.0, 0.7 * width / levels);
      topology.add_node(numbered("node", {level, index}), folded ? index : along, folded ? -along : index);
    }
  }
  for (Port end = 0; end < ends; ++end) {
    topology.add_link(outside, end / radix, delays.at_ends);
    topology.add_link((folded ? 0 : (levels - 1) * width) + end / radix, outside, delays.at_ends);
  }
  for (std::uint32_t level = 0, weight = 1; level + 1 < levels; ++level, weight *= radix) {
    const std::uint32_t unit = folded ? weight : width / radix / weight;
    for (std::uint32_t index = 0; index < width; ++index) {
      for (std::uint32_t digit = 0; digit < radix; ++digit) {
        const NodeId from = level * width + index;
        const NodeId to = (level + 1) * width + index - index / unit % radix * unit + digit * unit;
        topology.add_link(from, to, delays.between_nodes);
        if (folded) topology.add_link(to, from, delays.between_nodes);
      }
    }
  }
  return topology;
}

struct DimensionOrder {
  void operator()(const Position& at, std::vector<Step>& steps) const {
    const std::size_t dimensions = size.size();
    const std::uint32_t* here = &places[at.node * dimensions];
    const std::uint32_t* there = &places[at.destination * dimensions];
    std::uint32_t along = 0;
    while (here[along] == there[along]) ++along;
    const bool ahead = there[along] > here[along];
    const Port* ports = &outputs[(at.node * dimensions + along) * 2];
    if (!torus) return steps.push_back({ports[ahead ? 0 : 1]});
    const bool turns = at.group == any_group || dimension_of[at.link] != along;
    const std::uint32_t up = there[along] - here[along] + (ahead ? 0 : size[along]);
    if (2 * up <= size[along]) steps.push_back({ports[0], turns ? std::uint32_t{!ahead} : at.group});
    if (2 * up >= size[along]) steps.push_back({ports[1], turns ? std::uint32_t{ahead} : at.group});
  }

  std::vector<std::uint32_t> size;
  bool torus;
  std::vector<std::uint32_t> places = {};        // by node and dimension
  std::vector<Port> outputs = {};                // by node and dimension: up, then down
  std::vector<std::uint32_t> dimension_of = {};  // by link
};

}  // namespace

NodeId Topology::add_node(std::string name, double x, double y) {
  nodes.push_back({std::move(name), x, y});
  return static_cast<NodeId>(nodes.size() - 1);
}

LinkId Topology::add_link(NodeId from, NodeId to, Slots delay) {
  std::vector<LinkId>& senders = from == outside ? entries : nodes.at(from).outputs;
  std::vector<LinkId>& receivers = to == outside ? exits : nodes.at(to).inputs;
  const auto link = static_cast<LinkId>(links.size());
  links.push_back({from, static_cast<Port>(senders.size()), to, static_cast<Port>(receivers.size()), delay});
  senders.push_back(link);
  receivers.push_back(link);
  return link;
}

std::vector<Slots> Topology::input_delays(const Node& node) const {
  std::vector<Slots> delays;
  for (const LinkId link : node.inputs) delays.push_back(links[link].delay);
  return delays;
}

std::string Topology::name_of(LinkId link) const {
  const Link& own = links[link];
  return (own.from == outside ? std::to_string(own.output) : nodes[own.from].name) + ">" +
         (own.to == outside ? std::to_string(own.input) : nodes[own.to].name);
}

Topology mesh(const std::vector<std::uint32_t>& size, bool torus, const LinkDelays& delays) {
  if (size.empty()) throw ConfigError("fabric.size", "expected the nodes along each dimension, as in [8, 8]");
  const std::uint32_t ends = count_ends("fabric.size", size);
  Topology topology;
  DimensionOrder order{size, torus};
  for (NodeId node = 0; node < ends; ++node) {
    std::vector<std::uint32_t> place;
    std::array<double, 2> point = {0, 0};
    std::array<double, 2> scale = {1, 1};
    std::uint32_t rest = node;
    for (const std::uint32_t length : size) {
      const std::size_t axis = place.size() % 2;
      point[axis] += scale[axis] * place.emplace_back(rest % length);
      scale[axis] *= length + 1;
      rest /= length;
    }
    topology.add_node(numbered("node", place), point[0], point[1]);
    order.places.insert(order.places.end(), place.begin(), place.end());
  }
  for (NodeId node = 0; node < ends; ++node) {
    for (std::uint32_t along = 0, stride = 1; along < size.size(); stride *= size[along++]) {
      const std::uint32_t here = order.places[node * size.size() + along];
      for (const std::uint32_t there : {here + 1, here - 1}) {
        order.outputs.push_back(static_cast<Port>(topology.nodes[node].outputs.size()));
        if (size[along] == 1 || (there >= size[along] && !torus)) continue;
        topology.add_link(node, node + ((there + size[along]) % size[along] - here) * stride,
                          delays.between_nodes);
        order.dimension_of.push_back(along);
      }
    }
  }
  for (NodeId node = 0; node < ends; ++node) {
    topology.add_link(outside, node, delays.at_ends);
    topology.add_link(node, outside, delays.at_ends);
  }
  topology.usual_routing = {std::move(order), torus ? 2U : 1U};
  return topology;
}

Topology butterfly(std::uint32_t radix, std::uint32_t levels, const LinkDelays& delays) {
  return staged(radix, levels, false, delays);
}

Topology fat_tree(std::uint32_t radix, std::uint32_t levels, const LinkDelays& delays) {
  return staged(radix, levels, true, delays);
}

Topology clos(std::uint32_t ends_an_edge, std::uint32_t middles, std::uint32_t edges,
              const LinkDelays& delays) {
  const std::uint32_t ends = count_ends("fabric.size", {ends_an_edge, edges});
  for (const std::uint32_t ports : {ends_an_edge, middles, edges}) check_ports("fabric.size", ports);
  Topology topology;
  const double height = std::max(edges, middles);
  for (const auto& [stem, count, x] :
       {std::tuple("first", edges, 0), std::tuple("middle", middles, 1), std::tuple("last", edges, 2)}) {
    for (std::uint32_t index = 0; index < count; ++index)
      topology.add_node(numbered(stem, {index}), 0.6 * x * height, (index + 0.5) * height / count);
  }
  for (Port end = 0; end < ends; ++end) {
    topology.add_link(outside, end / ends_an_edge, delays.at_ends);
    topology.add_link(edges + middles + end / ends_an_edge, outside, delays.at_ends);
  }
  for (std::uint32_t edge = 0; edge < edges; ++edge) {
    for (NodeId middle = edges; middle < edges + middles; ++middle) {
      topology.add_link(edge, middle, delays.between_nodes);
      topology.add_link(middle, edges + middles + edge, delays.between_nodes);
    }
  }
  return topology;
}

// A router's outputs are its ends, the other routers of its group, and its global links.
Topology dragonfly(std::uint32_t ends_a_router, std::uint32_t routers, std::uint32_t globals,
                   const LinkDelays& delays) {
  const std::uint32_t groups = count_ends("fabric.size", {routers, globals}) + 1;
  const std::uint32_t ends = count_ends("fabric.size", {ends_a_router, routers, groups});
  check_ports("fabric.size", ends_a_router + routers - 1 + globals);
  const auto among_others = [](std::uint32_t one, std::uint32_t own) { return one - (one > own ? 1 : 0); };
  Topology topology;
  for (NodeId node = 0; node < groups * routers; ++node) {
    const std::uint32_t group = node / routers;
    const double angle = 2 * M_PI * (node + group) / (groups * (routers + 1));
    topology.add_node(numbered("node", {group, node % routers}), std::sin(angle), -std::cos(angle));
  }
  for (Port end = 0; end < ends; ++end) {
    topology.add_link(outside, end / ends_a_router, delays.at_ends);
    topology.add_link(end / ends_a_router, outside, delays.at_ends);
  }
  for (NodeId node = 0; node < groups * routers; ++node) {
    const std::uint32_t own = node / routers;
    for (NodeId other = own * routers; other < (own + 1) * routers; ++other) {
      if (other != node) topology.add_link(node, other, delays.between_nodes);
    }
    for (std::uint32_t index = node % routers * globals; index < (node % routers + 1) * globals; ++index) {
      const std::uint32_t group = index + (index >= own ? 1 : 0);
      topology.add_link(node, group * routers + among_others(own, group) / globals, delays.global);
    }
  }
  topology.usual_routing.groups = 2;
  topology.usual_routing.by_node = true;
  topology.usual_routing.steps = [=](const Position& at, std::vector<Step>& steps) {
    const NodeId target = at.destination / ends_a_router;
    const std::uint32_t router = at.node % routers;
    if (target / routers == at.node / routers)
      return steps.push_back({ends_a_router + among_others(target % routers, router), 1});
    const std::uint32_t index = among_others(target / routers, at.node / routers);
    steps.push_back(index / globals == router
                        ? Step{ends_a_router + routers - 1 + index % globals, 1}
                        : Step{ends_a_router + among_others(index / globals, router), 0});
  };
  return topology;
}

}  // namespace switchbench::models::network
