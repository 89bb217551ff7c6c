#pragma once

#include "network/route_unit.hpp"

namespace switchbench::models::network {

/// Each node's fabric, behind the links that lead to it. Throws ConfigError.
[[nodiscard]] std::vector<std::unique_ptr<LinkedFabric>> make_linked_nodes(const NetworkConfig& config);

/// Joins those: routes each packet that a node sends, and hands it to the sender of the next node's link. The
/// delays, credits and pauses are that link's, and stop the node before it class by class.
class FabricNodes final : public sc_core::sc_module,
                          public Nodes,
                          private IngressPorts::Receiver,
                          private tlm::tlm_analysis_if<PacketEvent>,
                          private tlm::tlm_analysis_if<SlotRecord> {
 public:
  /// The arguments outlive it.
  FabricNodes(const sc_core::sc_module_name& name, const NetworkConfig& config, EndPorts& ends,
              Network& whole);

  void offer(Trip& trip) override;
  [[nodiscard]] bool has_waiting(Port end, std::uint32_t traffic_class) const override;
  void step(std::uint64_t slot) override;
  [[nodiscard]] bool is_idle() const override { return refused_.empty(); }
  [[nodiscard]] Cycles cycles_onto(LinkId link) const override { return wires_[link].cycles; }
  [[nodiscard]] std::uint32_t backlog(LinkId link) const override { return wires_[link].backlog; }
  [[nodiscard]] std::vector<std::string> find_deadlock() override;

 private:
  static constexpr std::uint32_t place_bits = 28;

  /// A packet's time at a node, from its link's sender on.
  struct Stay {
    Trip* trip = nullptr;  ///< Null once it has been passed on.
    Packet packet = {};    ///< As the node knows it. The low bits of its id are the stay's place.
    LinkId came_by = 0;
    LinkId goes_by = 0;
    bool is_open = false;
  };
  /// A link, as the node before it sees it.
  struct Wire final : ClassGate {
    [[nodiscard]] std::uint32_t stopped_classes(const std::vector<const Packet*>& under_way) const override;

    const FabricNodes* owner = nullptr;
    LinkedFabric* to = nullptr;  ///< Null before an end.
    Port input = 0;
    Port senders = 0;  ///< The inputs of the node before.
    Cycles cycles;
    /// From the end of the slot in which the node sends a packet's first cell until that is on the link.
    /// Empty where a packet is put together first.
    std::optional<Ticks> first_cell_lag;
    Ticks busy = 0;
    std::uint32_t backlog = 0;
    std::uint16_t longest = 0;  ///< The cells of any packet that was put together so far.
    bool in_packet = false;     ///< The node has sent some of the cells of one that is on the link.
    // A bit for each class that, since the last search for a deadlock,
    std::uint32_t carried = 0;  ///< was put on it,
    std::uint32_t freed = 0;    ///< or had a packet of this link leave the next node.
  };

  tlm::tlm_response_status receive(Port socket, const tlm::tlm_generic_payload& write, Ticks time) override;
  void write(const PacketEvent& drop) override;
  void write(const SlotRecord& record) override;
  [[nodiscard]] Stay* identify(LinkId link, const tlm::tlm_generic_payload& write);
  [[nodiscard]] Stay* find_stay(std::uint64_t id);
  void count(LinkId link, const PacketTag& tag);
  void send(Trip& trip, LinkId link, Ticks time);
  void end_stay(Stay& stay);
  [[nodiscard]] Ticks next_slot(Ticks time) const {
    return (time + slot_ticks_ - 1) / slot_ticks_ * slot_ticks_;
  }

  const NetworkConfig& config_;
  const Topology& topology_;
  EndPorts& ends_;
  Network& whole_;
  RouteUnit route_unit_;
  PacketSizes sizes_;
  Ticks slot_ticks_;
  std::vector<Wire> wires_;
  std::vector<LinkId> links_after_;  // by our input socket
  InputSockets from_nodes_;
  IngressPorts ingress_;
  std::vector<Port> refused_;  // sockets
  Cycles exit_pipeline_;       // the longest of the nodes that have ends, for which the others wait
  std::deque<Stay> stays_;
  std::vector<Stay*> free_stays_;
  std::vector<Packet*> offered_;
  std::uint64_t serial_ = 0;
};

}  // namespace switchbench::models::network
