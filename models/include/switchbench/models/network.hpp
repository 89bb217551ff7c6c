#pragma once

#include <functional>
#include <memory>
#include <variant>
#include <vector>

#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/models/topology.hpp>

namespace switchbench::models {
namespace network {

/// Nodes that are crossbars with virtual channels, which pass a packet on cell by cell, under credits. Delays
/// are in slots.
struct Channels {
  std::uint32_t lanes = 2;    ///< Channels a link, up to 64, of which each class has an equal share.
  std::uint32_t buffer = 8;   ///< Cells a channel.
  bool random = false;        ///< Both allocators are PIM rather than iSLIP.
  bool inputs_first = false;  ///< In both, each input chooses one request before the outputs grant.
  std::uint32_t iterations = 1;
  std::uint32_t input_speedup = 1;  ///< Inputs of the crossbar a link. Lane k uses number k modulo this.
  bool reuse_when_empty = false;  ///< A channel is free once its credits are back, not once the tail is sent.
  std::uint32_t routing_delay = 0;
  std::uint32_t lane_delay = 1;    ///< Of channel allocation.
  std::uint32_t switch_delay = 1;  ///< Of switch allocation; 1 at least.
  std::uint32_t traversal_delay = 1;
  std::uint32_t credit_delay = 1;
};

/// Nodes that are any unicast fabrics. Each is the core of a LinkedFabric, which has the links that lead to
/// it.
struct Fabrics {
  /// With the node's ports, the network's clock, classes and lines, and no route.
  std::function<std::unique_ptr<Fabric>(const char* name, NodeId node)> make;
  /// By node; if empty, there is no flow control. The network sets `port_delay` from its topology.
  std::vector<LinkConfig> links = {};
  /// A node's output sends a packet's cells back to back, as it always does on lines, so that the packet is
  /// on its link from its first cell. Otherwise it is put together first.
  bool back_to_back = false;
};

/// What a packet may do beside following the routing.
enum class Detours {
  none,
  valiant,  ///< It goes by way of a random end's node, and from there in a second set of lanes.
  ugal,     ///< Likewise, if the queue times the hops is less that way.
  /// It takes any shortest path while it finds an empty lane beyond one a group. Otherwise it follows the
  /// routing from there on. For `Channels` only.
  adaptive
};

/// The first of a link's `lanes` that a group has. It has one at least, and so may share it.
[[nodiscard]] constexpr std::uint32_t first_lane(std::uint32_t group, std::uint32_t groups,
                                                 std::uint32_t lanes) {
  return group * lanes / groups;
}

/// The cells that were put on links in one slot, where the nodes have channels.
struct ChannelRecord {
  struct Move {
    std::uint64_t id;  ///< The packet's.
    LinkId from;       ///< The same as `to` for a cell that an end sends.
    LinkId to;
    std::uint8_t from_lane;
    std::uint8_t to_lane;
    bool last;
  };

  Slots slot;
  std::vector<Move> moves;
};

/// A packet begins or ends its stay at a node that is a fabric.
struct Hop {
  NodeId node;
  const Packet& packet;  ///< As the node knows it.
  Ticks time;  ///< From which its link's sender has it, or at which it has left. A drop is not told.
  bool begins;
};

}  // namespace network

/// Its inputs and outputs are the topology's ends. It has no `buffer` of its own, and its `lines` have one
/// speed.
struct NetworkConfig : FabricConfig {
  network::Topology topology;
  network::Routing routing = {};  ///< Without `steps`, the topology's usual one.
  network::Detours detours = network::Detours::none;
  bool spray = false;  ///< Equal steps are drawn for each packet, rather than by a hash of its two ends.
  std::variant<network::Channels, network::Fabrics> nodes = {};
  /// An end takes no write while one of its class waits there. Otherwise its queues have no limit.
  bool holds_back = true;
  std::vector<network::NodeId> watched = {};  ///< The routers and links that `waves` shows.
};

/// Nodes and links behind a fabric's sockets. A deadlock is the SystemC error "switchbench/deadlock", which
/// names its cycle of links.
class Network final : public Fabric {
 public:
  /// Over the packets that have left, since the start.
  struct Totals {
    std::uint64_t packets = 0;
    std::uint64_t hops = 0;  ///< Nodes passed.
    double latency = 0;      ///< Cycles from a packet's creation to its last cell's arrival.
    double unloaded = 0;     ///< Without lines: cycles that their ways take in an empty network.
  };

  /// Written for each slot in which a network of `Channels` is not empty.
  tlm::tlm_analysis_port<network::ChannelRecord> recorded{"recorded"};
  /// Written by a network of `Fabrics`.
  tlm::tlm_analysis_port<network::Hop> hopped{"hopped"};

  /// Throws ConfigError.
  Network(const sc_core::sc_module_name& name, NetworkConfig config);
  ~Network() override;

  [[nodiscard]] const Totals& totals() const;
  /// Of a network of `Fabrics`.
  [[nodiscard]] LinkedFabric& node(network::NodeId node) const { return *nodes_.at(node); }
  /// By link, since the start. On lines, the slots for which each has been busy.
  [[nodiscard]] const std::vector<std::uint64_t>& cells_sent() const;

  /// That of the quickest way between two ends.
  [[nodiscard]] Cycles pipeline() const override;
  [[nodiscard]] std::uint64_t held_copies() const override;
  [[nodiscard]] DirectPorts* direct() override;

 private:
  class Ends;

  std::vector<std::unique_ptr<LinkedFabric>> nodes_;
  std::unique_ptr<Ends> ends_;
};

}  // namespace switchbench::models
