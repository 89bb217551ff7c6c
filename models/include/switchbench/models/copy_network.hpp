#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include <switchbench/models/slotted_fabric.hpp>

namespace switchbench::models {

/// `buffer` is packets an input, the head included. With 0, what is not served in its own slot is dropped.
/// `rtl` may name "running-adder" and "banyan".
struct CopyNetworkConfig : FabricConfig {
  bool cyclic = true;  ///< Start each slot at the first input left waiting, rather than at input 0.
  bool split = false;  ///< Serve part of a request when the whole does not fit.

  /// The address that a copy leaves with. If empty, it is the packet's address plus the copy's number,
  /// modulo `outputs`.
  std::function<Port(Port address, std::uint32_t copy)> translate;
};

/// What the running adder saw and decided in a slot, by input.
struct CopySlot {
  const std::vector<std::uint32_t>& depths;    ///< Packets queued, this slot's arrival included.
  const std::vector<std::uint16_t>& requests;  ///< Copies that the head packet still needs.
  const std::vector<std::uint16_t>& grants;
  Port start;
};

/// Lee's copy network. A packet asks for `PacketTag::fanout` copies; a slot's copies leave side by side
/// from output 0 upward, each addressed to its own destination.
class CopyNetwork final : public SlottedFabric {
 public:
  /// Written in each slot in which the network holds a packet.
  tlm::tlm_analysis_port<CopySlot> decided{"decided"};

  CopyNetwork(const sc_core::sc_module_name& name, const CopyNetworkConfig& config);
  ~CopyNetwork() override;

  [[nodiscard]] std::vector<std::uint32_t> queue_depths() const override;
  [[nodiscard]] blocks::OccupancyMeter* occupancy_meter() override;

  /// Slots in which RTL was compared with the model.
  [[nodiscard]] std::uint64_t slots_in_lockstep() const { return slots_in_lockstep_; }

 private:
  struct Blocks;

  void run_slot(const std::vector<Packet*>& arrivals) override;
  [[nodiscard]] std::uint64_t queued_copies() const override;
  [[nodiscard]] double pressure(const Outlook& outlook) const override;
  [[nodiscard]] std::uint32_t capacity() const;

  bool unbuffered_;
  bool has_rtl_;
  std::uint64_t slots_in_lockstep_ = 0;
  std::unique_ptr<Blocks> blocks_;
};

}  // namespace switchbench::models
