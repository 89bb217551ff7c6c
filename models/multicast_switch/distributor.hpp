#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/models/fabric.hpp>

#include "common/packet_queue.hpp"

namespace switchbench::models::multicast_switch {

/// Holds the copies that reach it until the next slot starts, and then deals them, in order, to its outputs
/// in turn: at most one to each, passing over any that is held back.
class Distributor : public sc_core::sc_module, private IngressPorts::Receiver, private DirectPorts::Receiver {
 public:
  InputSockets in;
  OutputSockets out;

  /// Writes to `dealt`, which outlives it, as it offers each copy.
  Distributor(const sc_core::sc_module_name& name, Port ports, const Clock& clock,
              tlm::tlm_analysis_port<PacketEvent>& dealt);

  /// Connects the two stages directly, leaving the sockets unused. The router must never stall.
  void join(DirectPorts& copy_network, DirectPorts& router);

  [[nodiscard]] std::uint64_t held_copies() const { return waiting_.size() + egress_.waiting_copies(); }
  [[nodiscard]] std::uint64_t copies_dealt() const { return copies_dealt_; }
  /// The numbers of the slots in which those copies were accepted, summed modulo 2^64.
  [[nodiscard]] std::uint64_t sum_of_entry_slots() const { return entry_slots_; }

 private:
  tlm::tlm_response_status receive(Port port, const tlm::tlm_generic_payload& write, Ticks time) override;
  void take(const std::vector<SlotRecord::Cell>& copies, Ticks time) override;
  void wake_for(Ticks arrival);
  void deal();
  void send(Port port);
  void admit_refused();

  Port ports_;
  Ticks slot_;
  tlm::tlm_analysis_port<PacketEvent>& dealt_;
  PacketPool packets_;
  IngressPorts ingress_;
  EgressPorts egress_;
  DirectPorts* router_ = nullptr;  // in place of `packets_` and `egress_`
  std::vector<Packet*> offered_;

  PacketQueue waiting_;        // two slots' worth at most: one being dealt and one arriving
  std::vector<Port> refused_;  // in the order that they asked, so that none starves
  std::vector<Port> retrying_;
  Port next_ = 0;
  std::uint64_t copies_dealt_ = 0;
  std::uint64_t entry_slots_ = 0;
  sc_core::sc_event slot_starts_;
};

}  // namespace switchbench::models::multicast_switch
