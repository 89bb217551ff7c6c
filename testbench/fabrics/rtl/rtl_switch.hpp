#pragma once

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "monitors/beats.hpp"
#include "rtl/probe.hpp"

namespace switchbench::testbench::stream {

/// A whole switch in RTL behind TLM sockets. One packet may wait behind the one at an input's pins, and the
/// next write gets no END_REQ until it moves up. A packet leaves at the end of the cycle in which its last
/// beat does. An output's ready is low while a packet waits behind one that its target has not accepted.
class RtlSwitch final : public models::Fabric,
                        public BeatSender,
                        private IngressPorts::Receiver,
                        private Tester::Listener {
 public:
  struct Tally {
    double carried = 0;  ///< Beats.
    Sums latency;
  };

  /// `subject` outlives the switch. `beats` is a typical packet's, for the probe.
  RtlSwitch(const sc_core::sc_module_name& name, const models::FabricConfig& config, const Subject& subject,
            const std::vector<double>& ready, std::uint32_t beats);

  [[nodiscard]] Cycles pipeline() const override { return Cycles(habits_.beat_latency); }
  [[nodiscard]] std::uint64_t held_copies() const override {
    return (tester_ ? tester_->packets() : 0) + egress_.waiting_copies();
  }

  [[nodiscard]] const Habits& habits() const { return habits_; }
  [[nodiscard]] const Tally& tally(Port input) const { return tallies_[input]; }

 private:
  void end_of_elaboration() override;
  tlm::tlm_response_status receive(Port input, const tlm::tlm_generic_payload& write, Ticks time) override;
  void on_beat(const Tester::Job& job, Port input, bool last) override;
  void on_drop(const Tester::Job& job, Port input) override;
  [[nodiscard]] bool holds_back(Port output) const override { return egress_.backlogged(output); }
  void on_stall(Port output) override;
  void tick();
  [[gnu::cold]] void report(const Fault& fault, const char* when) const;

  const Subject& subject_;
  std::vector<double> ready_;
  std::uint32_t beats_;
  std::array<SideSignals, 2> signals_;
  Habits habits_;
  bool probe_failed_ = false;
  std::uint64_t power_up_ = 0;  // of that probe
  std::optional<Tester> tester_;
  std::vector<Tally> tallies_;
  Ticks period_;
  PacketPool packets_;
  IngressPorts ingress_;
  EgressPorts egress_;
  sc_core::sc_event edge_;
};

}  // namespace switchbench::testbench::stream
