#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <switchbench/tlm/units.hpp>

namespace switchbench::models::network {

using NodeId = std::uint32_t;
using LinkId = std::uint32_t;

/// In place of a node, at the outer end of a link to or from an end.
inline constexpr NodeId outside = ~NodeId{0};
/// In place of a group of lanes.
inline constexpr std::uint32_t any_group = ~std::uint32_t{0};

/// Where a packet is.
struct Position {
  NodeId node;
  LinkId link;          ///< By which it came.
  std::uint32_t group;  ///< Of the step that brought it; `any_group` where its way begins.
  Port destination;     ///< An end that is not at this node.
};

struct Step {
  Port output;
  std::uint32_t group = 0;  ///< Of the link's lanes.
};

struct Routing {
  /// Appends the steps that are equally good; the network takes one. The same position always gets the same.
  std::function<void(const Position& position, std::vector<Step>& steps)> steps;
  std::uint32_t groups = 1;  ///< Into which a link's lanes are split, to break cycles.
  /// A promise that the ends of one node get the same steps, so that checking one of them is enough.
  bool by_node = false;
};

/// Nodes, the one-way links between them, and the ends. A node's ports are numbered as they are added.
struct Topology {
  struct Node {
    std::string name;
    double x = 0;  ///< For a drawing, in any unit.
    double y = 0;
    std::vector<LinkId> inputs = {};
    std::vector<LinkId> outputs = {};
  };
  struct Link {
    NodeId from;
    Port output;  ///< From `outside`, the end.
    NodeId to;
    Port input;  ///< To `outside`, the end.
    Slots delay;
  };

  NodeId add_node(std::string name, double x = 0, double y = 0);
  /// From `outside`, or to it, it is the next end's.
  LinkId add_link(NodeId from, NodeId to, Slots delay);

  [[nodiscard]] Port ends() const { return static_cast<Port>(entries.size()); }
  /// Those of the links that lead to one of its nodes, by input.
  [[nodiscard]] std::vector<Slots> input_delays(const Node& node) const;
  /// As "a>b", where an end is its number.
  [[nodiscard]] std::string name_of(LinkId link) const;

  std::vector<Node> nodes;
  std::vector<Link> links;
  std::vector<LinkId> entries;  ///< By end.
  std::vector<LinkId> exits;
  Routing usual_routing;  ///< Without `steps`, it is `shortest_path`.
};

/// Of the links that a topology is built with.
struct LinkDelays {
  Slots between_nodes = {};
  Slots at_ends = {};
  Slots global = {};  ///< Between a dragonfly's groups.
};

// These throw ConfigError, also for more than `max_ends` ends, or a node with more than `max_ports` ports.

/// An end at each node, numbered with the first dimension fastest, and routing by dimension order. On a
/// torus, a packet that will pass a ring's last link travels that ring in a second group of lanes.
[[nodiscard]] Topology mesh(const std::vector<std::uint32_t>& size, bool torus, const LinkDelays& delays);
/// `levels` stages of `radix` x `radix` switches.
[[nodiscard]] Topology butterfly(std::uint32_t radix, std::uint32_t levels, const LinkDelays& delays);
/// Each switch has `radix` links down and, but for the top level, as many up.
[[nodiscard]] Topology fat_tree(std::uint32_t radix, std::uint32_t levels, const LinkDelays& delays);
/// Three stages, with `edges` switches in the first and in the last.
[[nodiscard]] Topology clos(std::uint32_t ends_an_edge, std::uint32_t middles, std::uint32_t edges,
                            const LinkDelays& delays);
/// Groups of `routers` that are all joined, and as many groups as can have one link to each other. Its
/// routing takes that link, and a second group of lanes from there on.
[[nodiscard]] Topology dragonfly(std::uint32_t ends_a_router, std::uint32_t routers, std::uint32_t globals,
                                 const LinkDelays& delays);

/// Every output that is one link nearer to the destination.
[[nodiscard]] Routing shortest_path(const Topology& topology);

}  // namespace switchbench::models::network
