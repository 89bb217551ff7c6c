#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

#include <switchbench/models/fabric.hpp>
#include <switchbench/models/outlook.hpp>
#include <switchbench/models/slot_record.hpp>
#include <switchbench/tlm/append.hpp>

namespace switchbench::models {

class InputRegisters;
class OutputGates;
class OutputLines;
class FabricStepper;

/// What all slotted fabrics share: an input register a port, one decision a slot, and the fixed pipeline
/// to the outputs. A derived class supplies the queues and the decision, in `run_slot`.
///
/// A line carries one packet a slot. The decision is made one cycle into the slot, on the packets that came
/// before then. A copy sent in slot k leaves `latency` after the end of slot k. An empty fabric sleeps.
/// An rtl::RtlError from `run_slot` is reported as the SystemC error "switchbench/lockstep".
class SlottedFabric : public Fabric, private IngressPorts::Receiver {
 public:
  /// Written after each decision. A slot in which the fabric sleeps has none.
  tlm::tlm_analysis_port<SlotRecord> recorded{"recorded"};

  ~SlottedFabric() override;

  [[nodiscard]] Cycles pipeline() const final;
  [[nodiscard]] std::uint64_t held_copies() const final;
  [[nodiscard]] std::optional<double> copy_slots() const final { return static_cast<double>(copy_slots_); }
  [[nodiscard]] std::optional<double> held_back_slots() const override;
  [[nodiscard]] std::vector<SlottedFabric*> nodes() final { return {this}; }
  [[nodiscard]] DirectPorts* direct() final;

  [[nodiscard]] bool serves_arrival_slot() const { return datapath_.serves_arrival_slot; }
  [[nodiscard]] bool moves_cells() const { return datapath_.moves_cells; }
  /// The tags' ids of the packets that earlier slots have sent, and that have not left yet.
  [[nodiscard]] std::vector<std::uint64_t> in_pipeline() const;

 protected:
  struct Datapath {
    Cycles latency;  ///< Of the derived class's blocks; the input register's cycle is added to it.
    /// Whether a packet can be sent in the slot it arrives in. If not, that slot counts as pipeline, so
    /// that the least delay is 1 either way.
    bool serves_arrival_slot = true;
    std::uint32_t max_fanout = 1;
    /// Whether it takes packets of several cells. Such a packet arrives whole and is unicast. It is queued or
    /// refused whole, and sent by `send_cell`. With lines, an output is not ready while its line is busy.
    bool moves_cells = false;
  };

  SlottedFabric(const sc_core::sc_module_name& name, const FabricConfig& config, const Datapath& datapath);

  /// For a constructor that learns `Datapath::latency` from the blocks that it builds.
  void set_datapath_latency(Cycles latency);

  /// Decides one slot. Each arrival, listed in input order, must be queued, sent, dropped or refused.
  virtual void run_slot(const std::vector<Packet*>& arrivals) = 0;

  /// Copies in the derived class's queues, counting each cell of a longer packet.
  [[nodiscard]] virtual std::uint64_t queued_copies() const = 0;

  /// Lets runs of this fabric be split (docs/reference/rare-events.md). Call it in the constructor, with all
  /// that `run_slot` remembers outside the fabric's blocks. A value may point to packets, but not change
  /// them.
  template <class... Values>
  void allow_splitting(Values&... values) {
    splittable_ = true;
    (remembered_.push_back(std::make_unique<blocks::Remembered<Values>>(values)), ...);
  }
  /// How near the fabric is to a drop, in packets; a run is split as this rises. By default, the longest of
  /// `queue_depths`.
  [[nodiscard]] virtual double pressure(const Outlook& outlook) const;

  /// Sends a unicast packet from `output`. Each output takes one copy a slot unless the fabric says more.
  void send(Packet& packet, Port output) { send(packet, output, 0, output); }

  /// Sends copy number `copy` from `output`, as a write to `address`.
  void send(Packet& packet, Port output, std::uint32_t copy, Port address) {
    note(record_.sent, packet, output, copy, address, true);
  }

  /// Sends the next cell of a unicast packet, which leaves with its last.
  [[gnu::always_inline]] void send_cell(Packet& packet, Port output, bool last) {
    note(record_.sent, packet, output, 0, output, last);
    if (last) return;
    --further_cells_;
    sent_part_ = true;
  }

  /// Notes a cell that passes from a first stage towards the queue of `output`.
  void note_crossing(Packet& packet, Port output, bool last) {
    note(record_.crossed, packet, output, 0, output, last);
  }

  /// Discards copies of a packet.
  void drop(Packet& packet, std::uint32_t first_copy, std::uint32_t copies);

  /// Turns away an arrival for want of room: drops it, or offers it again next slot, as configured.
  void refuse(Packet& packet);

  /// Whether `output` can take a cell of any class in this slot. Send nothing to one that cannot.
  [[nodiscard]] bool output_ready(Port output) const { return all_ready_ || ready_outputs_.contains(output); }
  [[nodiscard]] bool all_outputs_ready() const { return all_ready_; }
  /// The outputs that can take a cell of any class in this slot.
  [[nodiscard]] const PortSet& ready_outputs() const { return all_ready_ ? all_outputs_ : ready_outputs_; }
  /// The same, but null if all can.
  [[nodiscard]] const PortSet* only_ready() const { return all_ready_ ? nullptr : &ready_outputs_; }
  /// The outputs that are not ready, but take some classes and the rest of any packet that they have begun.
  [[nodiscard]] const std::vector<SlotRecord::Closure>& partly_ready() const { return record_.closed; }

  /// The clock cycle of the decision being made.
  [[nodiscard]] Cycles cycle() const { return Cycles(decided_at_ / clock().period.value()); }
  /// When its slot began.
  [[nodiscard]] Ticks slot_start() const { return decided_at_ - clock().period.value(); }

 private:
  friend class FabricStepper;

  static constexpr Ticks never = std::numeric_limits<Ticks>::max();

  class Direct;
  struct Signals;
  using Departure = SlotRecord::Cell;
  struct Stage {
    Ticks due = 0;
    std::vector<Departure> departures;
  };

  [[gnu::always_inline]] static void note(std::vector<Departure>& cells, Packet& packet, Port output,
                                          std::uint32_t copy, Port address, bool last) {
    append_blank(cells) =
        Departure{&packet, static_cast<std::uint16_t>(output), static_cast<std::uint16_t>(copy),
                  static_cast<std::uint16_t>(address), last};
  }

  tlm::tlm_response_status receive(Port input, const tlm::tlm_generic_payload& write, Ticks time) final;
  [[nodiscard]] bool takes(const PacketTag& tag) const;
  void cut_into_cells(Packet& packet) const;
  void admit(std::vector<Packet*>& packets);
  void wake(Ticks time);
  void hold_back(Port output);
  void stop(Port output);
  void obey_receivers();
  void step(Ticks time, std::vector<Departure>& departures);
  void decide();
  void publish();
  [[nodiscard]] std::uint64_t waiting_copies() const;
  void deliver();
  void deliver_oldest();

  Datapath datapath_;
  WhenFull when_full_;
  Port outputs_;
  Ticks slot_;
  sc_core::sc_time slot_time_;
  Ticks decision_to_departure_ = 0;
  bool leaves_after_decision_ = false;  // A copy leaves later in its slot than the decision is made.
  bool has_skid_;
  std::size_t skid_ = 0;  // copies that may wait at an output that still counts as ready
  double held_back_ticks_ = 0;
  PortSet all_outputs_;
  PortSet ready_outputs_;  // unless `all_ready_`
  bool all_ready_ = true;
  std::unique_ptr<OutputLines> lines_;  // null without lines
  std::unique_ptr<OutputGates> gates_;
  PacketPool packets_;
  IngressPorts ingress_;
  EgressPorts egress_;

  std::unique_ptr<Direct> direct_;             // null with a route
  DirectPorts::Receiver* receiver_ = nullptr;  // in place of `egress_`

  std::unique_ptr<InputRegisters> inputs_;
  std::uint64_t further_cells_ = 0;  // cells beyond one per packet, in the registers and queues
  SlotRecord record_;
  bool sent_part_ = false;  // This slot sent a cell that is not its packet's last.

  std::vector<Stage> stages_;  // a ring of the slots whose departures are in the pipeline
  std::size_t oldest_stage_ = 0;
  std::size_t newest_stage_ = 0;  // one past the last in use

  std::uint64_t copy_slots_ = 0;
  Ticks next_decision_ = never;
  Ticks decided_at_ = 0;
  sc_core::sc_event decision_due_;
  sc_core::sc_event departure_due_;
  std::unique_ptr<Signals> signals_;  // null until watched

  bool splittable_ = false;
  std::vector<std::unique_ptr<blocks::Interface>> remembered_;
  FabricStepper* stepper_ = nullptr;  // If set, it owns the packets.
};

}  // namespace switchbench::models
