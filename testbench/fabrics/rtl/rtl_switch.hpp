#pragma once

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "monitors/beats.hpp"
#include "rtl/probe.hpp"
#include "rtl/stress.hpp"

namespace switchbench::testbench::stream {

/// A whole switch in RTL behind TLM sockets. One packet may wait behind the one at an input's pins, and the
/// next write gets no END_REQ until it moves up. A packet leaves at the end of the cycle in which its last
/// beat does. An output's ready is low while a packet waits behind one that its target has not accepted.
class RtlSwitch final : public models::Fabric,
                        public BeatSender,
                        private models::DirectPorts,
                        private IngressPorts::Receiver,
                        private Listener {
 public:
  struct Tally {
    double carried = 0;  ///< Beats.
    Sums latency;
  };

  /// Probes and stresses the design. `subject` and `packet_mix` must outlive the switch.
  RtlSwitch(const sc_core::sc_module_name& name, const models::FabricConfig& config, const Subject& subject,
            const PacketMix& packet_mix, std::vector<double> ready);

  [[nodiscard]] Cycles pipeline() const override {
    return Cycles(std::min(unloaded_.beat_latency, stress_result_.beat_latency));
  }
  [[nodiscard]] std::uint64_t held_copies() const override {
    return (tester_ ? tester_->packets() : 0) + egress_.waiting_copies();
  }

  [[nodiscard]] models::DirectPorts* direct() override { return this; }

  [[nodiscard]] const Encoding& encoding() const { return setup_.encoding; }
  [[nodiscard]] const Unloaded& unloaded() const { return unloaded_; }
  /// The stress test's report. Its `cycles` is 0 if the design failed a trial.
  [[nodiscard]] const StressResult& stress_result() const { return stress_result_; }
  [[nodiscard]] const Tally& tally(Port input) const { return tallies_[input]; }

 private:
  void end_of_elaboration() override;
  tlm::tlm_response_status receive(Port input, const tlm::tlm_generic_payload& write, Ticks time) override;
  [[nodiscard]] PacketPool& pool() override { return packets_; }
  [[nodiscard]] bool takes(const PacketTag& tag) const override { return tag.fanout == 1; }
  void offer(std::vector<Packet*>& packets) override;
  void deliver_to(models::DirectPorts::Receiver& receiver) override { receiver_ = &receiver; }
  void enter(Packet& packet);
  void send_on(Ticks time);
  void on_beat(const Job& job, Port input, bool last) override;
  void on_drop(const Job& job, Port input) override;
  [[nodiscard]] bool is_ready(Port output, bool waiting) override;
  void try_out();
  void tick();
  [[gnu::cold]] void report(const Fault& fault) const;

  const Subject& subject_;
  const PacketMix& packet_mix_;
  std::vector<double> ready_;  // by output, the share of cycles; empty if all are always ready
  models::Random sinks_;
  LaneWaves waves_;
  Tester::Setup setup_;  // of the last trial
  Unloaded unloaded_;
  StressResult stress_result_;
  std::optional<Tester> tester_;  // none if a trial has failed
  std::vector<Tally> tallies_;
  Ticks period_;
  PacketPool packets_;
  std::vector<models::SlotRecord::Cell> leaving_;  // in this cycle
  models::DirectPorts::Receiver* receiver_ = nullptr;
  IngressPorts ingress_;
  EgressPorts egress_;
  sc_core::sc_event edge_;
};

}  // namespace switchbench::testbench::stream
