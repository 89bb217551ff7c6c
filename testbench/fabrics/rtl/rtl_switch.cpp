#include "rtl/rtl_switch.hpp"

#include <algorithm>

#include <fmt/core.h>

#include <switchbench/tlm/process.hpp>

namespace switchbench::testbench::stream {

constexpr std::uint64_t patience = 10'000;
constexpr std::uint64_t power_ups = 8;

RtlSwitch::RtlSwitch(const sc_core::sc_module_name& name, const models::FabricConfig& config,
                     const Subject& subject, const std::vector<double>& ready, std::uint32_t beats)
    : Fabric(name, config),
      subject_(subject),
      ready_(ready),
      beats_(beats),
      signals_{{{watch, "in", subject.pinout.inputs}, {watch, "out", subject.pinout.outputs}}},
      habits_{find_encoding(subject)},
      tallies_(config.inputs),
      period_(config.clock.period.value()),
      ingress_("ingress", in, *this),
      egress_("egress", out) {
  offers.beats.resize(config.inputs);
  if (period_ < 2) throw models::ConfigError("clock.period_ns", "a cycle needs two ticks of SystemC's time");
  try {
    // A register that is not reset may well start at its reset value, so one power-up is not enough.
    for (power_up_ = 0; power_up_ < power_ups; ++power_up_)
      habits_ = probe(subject, {habits_.encoding, {}, patience, true, nullptr, power_up_}, beats);
  } catch (const Fault&) {
    probe_failed_ = true;
  }
  SWITCHBENCH_HAS_PROCESS(RtlSwitch);
  SC_METHOD(tick);
  sensitive << edge_;
  dont_initialize();
}

// A cycle runs a tick after it begins, when its packets have come.
void RtlSwitch::end_of_elaboration() {
  if (!probe_failed_)
    tester_.emplace(subject_, Tester::Setup{habits_.encoding, ready_, patience, false},
                    static_cast<Listener&>(*this));
  edge_.notify(to_time(1));
}

tlm::tlm_response_status RtlSwitch::receive(Port input, const tlm::tlm_generic_payload& write, Ticks time) {
  const auto* extension = write.get_extension<PacketExtension>();
  const tlm::tlm_response_status status = PacketPool::vet(write, extension, static_cast<Port>(out.size()), 1);
  if (status != tlm::TLM_OK_RESPONSE || !tester_) return status;
  if (tester_->has_waiting(input)) return tlm::TLM_INCOMPLETE_RESPONSE;
  Packet& packet = packets_.store(write, extension, input, time);
  const auto beats = static_cast<std::uint32_t>(std::max(packet.tag.length, 1.0F));
  tester_->offer(input, {&packet, beats, packet.output});
  return status;
}

void RtlSwitch::tick() {
  try {
    const std::array<SideSignals, 2>* waves = watch.active() ? &signals_ : nullptr;
    // A probe that failed takes the run's place, so that its cycles are those in the waveforms.
    if (probe_failed_)
      return static_cast<void>(
          probe(subject_, {habits_.encoding, {}, patience, false, waves, power_up_}, beats_));
    tester_->draw_on(waves);
    tester_->step();
    for (Port input = 0; ingress_.any_refused() && input < in.size(); ++input) {
      if (!tester_->has_waiting(input)) ingress_.resume(input);
    }
    edge_.notify(clock().period);
  } catch (const Fault& fault) {
    report(fault, probe_failed_ ? " (while its unloaded latency was being measured)" : "");
  }
}

void RtlSwitch::report(const Fault& fault, const char* when) const {
  const bool suspect =
      subject_.build.verilator.find(" 5.006 ") != std::string::npos && subject_.build.optimises_dataflow;
  SC_REPORT_ERROR(("switchbench/" + std::string(fault.check)).c_str(),
                  fmt::format("cycle {}: {}{}{}", fault.cycle, fault.text, when,
                              suspect ? ". Verilator 5.006 miscompiles some arbiter trees; to rule that out, "
                                        "add -fno-dfg to fabric.verilator_args"
                                      : "")
                      .c_str());
}

void RtlSwitch::on_beat(const Tester::Job& job, Port input, bool last) {
  Packet& packet = *job.packet;
  const Ticks start = tester_->cycle() * period_;
  tallies_[input].carried += 1;
  if (!last)
    return watcher != nullptr ? watcher->on_beat(packet.tag.id, job.output, start + period_) : void();
  tallies_[input].latency.add(static_cast<double>(static_cast<std::int64_t>(start - packet.tag.created)) /
                              static_cast<double>(period_));
  Payload& write = egress_.payload();
  write.load(packet, job.output, 0);
  packets_.release(packet);
  egress_.send(job.output, write, period_ - 1);
}

void RtlSwitch::on_drop(const Tester::Job& job, Port input) {
  dropped.write({job.packet->tag.id, now(), input});
  packets_.release(*job.packet);
}

void RtlSwitch::on_stall(Port output) {
  if (watcher != nullptr) watcher->on_stall(output, (tester_->cycle() + 1) * period_);
}

}  // namespace switchbench::testbench::stream
