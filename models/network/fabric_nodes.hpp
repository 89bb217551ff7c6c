#pragma once

#include "network/wayfinder.hpp"

namespace switchbench::models::network {

/// Any fabrics, joined by their sockets. A link is the target of its sender's output, and withholds END_REQ
/// while it lacks the credits for a packet, so the sender's own back-pressure does the rest.
class FabricNodes final : public sc_core::sc_module,
                          public Nodes,
                          private IngressPorts::Receiver,
                          private tlm::tlm_analysis_if<PacketEvent> {
 public:
  /// The arguments outlive it. Throws ConfigError.
  FabricNodes(const sc_core::sc_module_name& name, const NetworkConfig& config, Surroundings& ends);

  void step(std::uint64_t slot) override;
  [[nodiscard]] bool is_idle() const override { return refunds_.empty(); }
  [[nodiscard]] Cycles cycles_onto(LinkId link) const override { return wires_[link].cycles; }
  [[nodiscard]] std::uint32_t backlog(LinkId link) const override { return wires_[link].backlog; }
  [[nodiscard]] std::vector<std::string> find_deadlock() override;

 private:
  static constexpr std::uint32_t place_bits = 28;

  /// A packet's stay in a node, which knows it by `id`: a serial number, and in the low bits the stay's
  /// place.
  struct Stay {
    Trip* trip = nullptr;
    std::uint64_t id = 0;
    LinkId came_by = 0;
    LinkId goes_by = 0;
  };
  struct Wire {
    Port socket_in = 0;   // ours, after its sender
    Port socket_out = 0;  // ours, before its receiver
    Cycles cycles;
    std::int64_t credits = 0;
    std::uint32_t backlog = 0;
    std::uint64_t free_at = 0;  // an end's
    bool refused = false;       // a packet waits for credits
    bool refunded = false;      // since the last search for a deadlock
  };
  struct Flight {
    Trip* trip;
    LinkId link;
  };
  struct Refund {
    LinkId link;
    std::uint32_t cells;
  };

  tlm::tlm_response_status receive(Port socket, const tlm::tlm_generic_payload& write, Ticks time) override;
  void write(const PacketEvent& drop) override;
  [[nodiscard]] bool spend_credits(LinkId link, const Trip& trip);
  void enter(const Flight& flight);
  void end_stay(Stay& stay, Ticks time);
  [[nodiscard]] Stay* find_stay(std::uint64_t id);
  [[nodiscard]] std::uint64_t slot_from(Ticks time) const { return (time + slot_ticks_ - 1) / slot_ticks_; }

  const Topology& topology_;
  std::optional<std::uint32_t> credits_;
  Surroundings& ends_;
  Wayfinder wayfinder_;
  Clock clock_;
  Ticks slot_ticks_;
  std::vector<std::unique_ptr<Fabric>> nodes_;
  std::vector<Wire> wires_;
  std::vector<LinkId> links_after_;  // by our input socket
  InputSockets from_nodes_;
  OutputSockets to_nodes_;
  IngressPorts ingress_;
  EgressPorts egress_;
  Cycles exit_pipeline_;  // the longest of the nodes that have ends, for which the others wait
  std::deque<Stay> stays_;
  std::vector<Stay*> free_stays_;
  std::uint64_t serial_ = 0;
  Timeline<Flight> flights_;
  Timeline<Refund> refunds_;
};

}  // namespace switchbench::models::network
