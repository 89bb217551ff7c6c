#pragma once

#include <functional>
#include <memory>
#include <variant>
#include <vector>

#include <switchbench/models/fabric.hpp>
#include <switchbench/models/topology.hpp>

namespace switchbench::models {
namespace network {

/// Nodes that are crossbars with virtual channels, which pass a packet on cell by cell, under credits. Delays
/// are in slots.
struct Channels {
  std::uint32_t lanes = 2;    ///< Channels a link, up to 64.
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

/// Nodes that are any unicast fabrics, which pass a packet on when it is whole.
struct Fabrics {
  /// With the node's ports, the network's clock and no route.
  std::function<std::unique_ptr<Fabric>(const char* name, NodeId node)> make;
  std::optional<std::uint32_t> credits = {};  ///< The cells that a node may hold of a link's; any if empty.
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

}  // namespace network

/// Its inputs and outputs are the topology's ends. It has no `buffer`, classes or lines of its own.
struct NetworkConfig : FabricConfig {
  network::Topology topology;
  network::Routing routing = {};  ///< Without `steps`, the topology's usual one.
  network::Detours detours = network::Detours::none;
  bool spray = false;  ///< Equal steps are drawn for each packet, rather than by a hash of its two ends.
  std::variant<network::Channels, network::Fabrics> nodes = {};
};

/// Nodes and links behind a fabric's sockets. One packet may wait behind the one that an end is sending. A
/// deadlock is the SystemC error "switchbench/deadlock", which names its cycle of links.
class Network final : public Fabric {
 public:
  /// Over the packets that have left, since the start.
  struct Totals {
    std::uint64_t packets = 0;
    std::uint64_t hops = 0;  ///< Nodes passed.
    double latency = 0;      ///< Cycles from a packet's creation to its last cell's arrival.
    double unloaded = 0;     ///< Cycles that their ways take in an empty network.
  };

  /// Written for each slot in which a network of `Channels` is not empty.
  tlm::tlm_analysis_port<network::ChannelRecord> recorded{"recorded"};

  /// Throws ConfigError.
  Network(const sc_core::sc_module_name& name, NetworkConfig config);
  ~Network() override;

  [[nodiscard]] const Totals& totals() const;
  /// By link, since the start.
  [[nodiscard]] const std::vector<std::uint64_t>& cells_sent() const;

  /// That of the quickest way between two ends.
  [[nodiscard]] Cycles pipeline() const override;
  [[nodiscard]] std::uint64_t held_copies() const override;
  [[nodiscard]] DirectPorts* direct() override;

 private:
  class Ends;

  std::unique_ptr<Ends> ends_;
};

}  // namespace switchbench::models
