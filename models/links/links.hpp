#pragma once

#include <deque>

#include "links/exit_tap.hpp"
#include "links/link_row.hpp"

namespace switchbench::models {

/// Runs the row of links in SystemC's time. It steps one tick into a slot: after the slot's writes, and
/// before the core decides.
class LinkedFabric::Links final : public sc_core::sc_module,
                                  public DirectPorts,
                                  private DirectPorts::Receiver,
                                  private IngressPorts::Receiver,
                                  private tlm::tlm_analysis_if<PacketEvent>,
                                  private tlm::tlm_analysis_if<SlotRecord> {
 public:
  Links(const sc_core::sc_module_name& name, LinkedFabric& whole, const FabricConfig& config,
        const LinkConfig& links);

  [[nodiscard]] std::uint64_t copies() const { return row.copies() + egress_.waiting_copies(); }
  [[nodiscard]] std::uint64_t copies_out() const { return copies_out_; }
  [[nodiscard]] bool is_direct() const { return core_ != nullptr; }

  [[nodiscard]] PacketPool& pool() override { return core_ != nullptr ? core_->pool() : own_packets_; }
  [[nodiscard]] bool takes(const PacketTag& tag) const override { return core_->takes(tag); }
  void offer(std::vector<Packet*>& packets) override;
  void deliver_to(DirectPorts::Receiver& receiver) override;

  links::LinkRow row;

 private:
  struct Gate final : ClassGate {
    Gate(const links::LinkRow& links, Port port) : row(links), input(port) {}
    [[nodiscard]] std::uint32_t stopped_classes(const std::vector<const Packet*>& under_way) const override {
      return row.stopped_classes(input, under_way);
    }
    const links::LinkRow& row;
    Port input;
  };

  /// The waveform signals of one class. `credits` and `paused` are null if its flow control lacks them.
  struct Signals {
    const blocks::Signal* waiting;
    const blocks::Signal* credits;
    const blocks::Signal* paused;
  };

  tlm::tlm_response_status receive(Port input, const tlm::tlm_generic_payload& write, Ticks time) override;
  void take(const std::vector<SlotRecord::Cell>& copies, Ticks time) override;
  void write(const PacketEvent& drop) override;
  void write(const SlotRecord& record) override { row.note_frames(record.begun); }
  void queue(Packet& packet);
  void release(const PacketTag& tag, Port output, std::uint32_t copies);
  [[nodiscard]] Slots next_slot() const { return Slots((now() + slot_ticks_ - 1) / slot_ticks_); }
  void wake();
  void act();
  void publish();

  LinkedFabric& whole_;
  DirectPorts* core_;  // null if it has only sockets
  DirectPorts::Receiver* receiver_ = nullptr;
  Ticks slot_ticks_;
  Port outputs_;
  PacketPool own_packets_;
  IngressPorts ingress_;
  OutputSockets to_core_;
  EgressPorts egress_;
  std::deque<links::ExitTap> taps_;
  std::vector<Gate> gates_;  // by input
  links::LinkRow::Step step_;
  std::uint64_t copies_out_ = 0;  // that have left the core
  std::vector<Signals> signals_;  // by class
  bool awake_ = false;
  sc_core::sc_event next_slot_;
};

}  // namespace switchbench::models
