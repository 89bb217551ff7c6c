#pragma once

#include <array>
#include <functional>
#include <memory>

#include <switchbench/models/fabric.hpp>

namespace switchbench::models {

namespace network {
class FabricNodes;
}

enum class FlowControl {
  none,
  credit,  ///< A sender spends a credit a cell, and gets it back when the packet has left the fabric.
  pause    ///< The fabric tells a sender to stop, and to go on.
};

/// Sizes are cells that the fabric holds for one input and class.
struct LinkConfig {
  Slots delay = {};                                   ///< Each way.
  std::array<FlowControl, max_classes> control = {};  ///< By class.
  std::uint32_t credits = 0;
  std::uint32_t pause_above = 0;
  std::uint32_t resume_below = 0;
  std::uint32_t headroom = 0;  ///< Cells beyond `pause_above`; a packet that exceeds both is dropped.
  /// Credits and pauses hold back what feeds the link; otherwise the sender's queues have no limit. A slotted
  /// fabric stops class by class. Any other module gets no END_REQ while a packet of its write's class waits.
  bool holds_back = false;
  /// Without lines: a packet of several cells goes on once its first is in, rather than its last.
  bool cut_through = false;

  Ticks cable = 0;     ///< Each way, beyond `delay`.
  Ticks response = 0;  ///< The time that a sender takes to obey a pause or a resume.
  /// With lines: what may wait at an input for the core, before a class without flow control is dropped.
  std::optional<std::uint32_t> input_buffer = {};
  std::vector<std::uint32_t> port_headroom = {};      ///< By input; if not empty, in place of `headroom`.
  std::optional<std::uint32_t> shared_headroom = {};  ///< The most that is in use over all the inputs.
  /// If not 0, `pause_above` and `resume_below` are raised by this times the cells of the `pool` that are
  /// free. The classes without flow control share the pool, and are dropped when it is full.
  double pause_alpha = 0;
  std::uint32_t pool = 0;
  std::vector<Slots> port_delay = {};  ///< By input: each way, beyond `delay`. It is no part of the pipeline.

  /// Each way.
  [[nodiscard]] Ticks delay_at(Port input, const Clock& clock) const {
    return clock.ticks(delay + (port_delay.empty() ? Slots(0) : port_delay[input])) + cable;
  }
  [[nodiscard]] std::uint32_t headroom_at(Port input) const {
    return port_headroom.empty() ? headroom : port_headroom[input];
  }

  /// The most that an input may hold of a class; 0 without flow control.
  [[nodiscard]] std::uint32_t limit(std::uint32_t traffic_class) const {
    const FlowControl kind = control[traffic_class];
    return kind == FlowControl::credit ? credits : kind == FlowControl::pause ? pause_above + headroom : 0;
  }
};

/// What came off the links in one slot, each input's in order. The packets are valid only while it is read.
struct LinkRecord {
  struct Arrival {
    Packet* packet;
    Ticks first_bit;
    bool dropped;
  };

  Slots slot;
  std::vector<Arrival> arrived;
};

/// Any slotted fabric, with a link in front of each input: a sender with a queue for each class, a line, a
/// cable, flow control, and a buffer for what the core cannot take yet. A sender chooses among the classes
/// that may go as the core's outputs do.
///
/// `handed_over` is written as a packet enters the core. A packet that can never get its credits is the
/// SystemC error "switchbench/deadlock".
class LinkedFabric final : public Fabric {
 public:
  /// One class's totals, over all the inputs, since the start.
  struct Totals {
    std::uint64_t stopped_slots = 0;  ///< In which a sender was paused, or had a packet and no credit.
    Port stopped_now = 0;
    std::uint64_t victims = 0;       ///< Packets that waited through a stop caused by another output.
    std::uint64_t victim_slots = 0;  ///< Those packets' total time at the sender.
  };

  /// Written for each slot, before any of its packets is dropped or handed over.
  tlm::tlm_analysis_port<LinkRecord> recorded{"recorded"};

  /// The core must have `config`'s ports, clock, route, classes and lines. Throws ConfigError.
  LinkedFabric(const sc_core::sc_module_name& name, const FabricConfig& config, const LinkConfig& links,
               const std::function<std::unique_ptr<Fabric>(const char* name)>& make_core);
  ~LinkedFabric() override;

  [[nodiscard]] Fabric& core() const { return *core_; }
  [[nodiscard]] const Totals& totals(std::uint32_t traffic_class) const;

  [[nodiscard]] Cycles pipeline() const override;
  [[nodiscard]] std::uint64_t held_copies() const override;
  [[nodiscard]] std::optional<double> copy_slots() const override;
  [[nodiscard]] std::optional<double> held_back_slots() const override { return core_->held_back_slots(); }
  [[nodiscard]] std::vector<std::uint32_t> queue_depths() const override { return core_->queue_depths(); }
  [[nodiscard]] blocks::OccupancyMeter* occupancy_meter() override { return core_->occupancy_meter(); }
  [[nodiscard]] std::vector<SlottedFabric*> nodes() override { return core_->nodes(); }
  [[nodiscard]] DirectPorts* direct() override;

 private:
  friend class FabricStepper;
  friend class network::FabricNodes;
  class Links;

  std::unique_ptr<Fabric> core_;
  std::unique_ptr<Links> links_;
  Slots delay_;
};

}  // namespace switchbench::models
