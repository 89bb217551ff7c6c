#include "rtl/rtl_switch.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <switchbench/tlm/process.hpp>

namespace switchbench::testbench::stream {

/// A register that is not reset may well start at its reset value, so one power-up is not enough.
constexpr std::uint64_t probed_power_ups = 8;

RtlSwitch::RtlSwitch(const sc_core::sc_module_name& name, const models::FabricConfig& config,
                     const Subject& subject, const PacketMix& packet_mix, std::vector<double> ready)
    : Fabric(name, config),
      subject_(subject),
      packet_mix_(packet_mix),
      ready_(std::move(ready)),
      sinks_(subject.seed, 1),
      waves_(watch, subject.pinout),
      setup_(find_encoding(subject, packet_mix)),
      tallies_(config.inputs),
      period_(config.clock.period.value()),
      ingress_("ingress", in, *this),
      egress_("egress", out) {
  offers.beats.resize(config.inputs);
  if (period_ < 2) throw models::ConfigError("clock.period_ns", "a cycle needs two ticks of SystemC's time");
  if (std::all_of(ready_.begin(), ready_.end(), [](double share) { return share == 1; })) ready_.clear();
  try {
    for (; setup_.power_up <= probed_power_ups; ++setup_.power_up) try_out();
  } catch (const Fault&) {
    // The failed trial is repeated in place of the run, so that the waveforms show its cycles.
  }
  SWITCHBENCH_HAS_PROCESS(RtlSwitch);
  SC_METHOD(tick);
  sensitive << edge_;
  dont_initialize();
}

/// Runs the trial for `setup_.power_up`: a latency probe for the first eight, and then the stress test.
void RtlSwitch::try_out() {
  if (setup_.power_up == probed_power_ups) {
    stress_result_ = stress(subject_, setup_, packet_mix_);
    return;
  }
  try {
    unloaded_ = probe(subject_, setup_, packet_mix_);
  } catch (Fault& fault) {
    fault.text += " (while its unloaded latency was being measured)";
    throw;
  }
}

// Each cycle runs a few ticks after it begins, so that its packets have arrived, even from a network.
void RtlSwitch::end_of_elaboration() {
  setup_.muted = false;
  if (stress_result_.cycles != 0) {
    setup_.power_up = 0;
    tester_.emplace(subject_, setup_, static_cast<Listener&>(*this));
  }
  edge_.notify(to_time(std::min<Ticks>(3, period_ - 1)));
}

tlm::tlm_response_status RtlSwitch::receive(Port input, const tlm::tlm_generic_payload& write, Ticks time) {
  const auto* extension = write.get_extension<PacketExtension>();
  const tlm::tlm_response_status status = PacketPool::vet(write, extension, static_cast<Port>(out.size()), 1);
  if (status != tlm::TLM_OK_RESPONSE || !tester_) return status;
  if (tester_->senders().has_waiting(input)) return tlm::TLM_INCOMPLETE_RESPONSE;
  enter(packets_.store(write, extension, input, time));
  return status;
}

[[gnu::flatten]] void RtlSwitch::offer(std::vector<Packet*>& packets) {
  for (Packet* packet : packets) tester_ ? enter(*packet) : packets_.release(*packet);
  packets.clear();
}

void RtlSwitch::enter(Packet& packet) {
  const std::uint32_t beats = std::max(static_cast<std::uint32_t>(packet.tag.length), 1U);
  tester_->senders().offer(packet.input, {&packet, beats, packet.output});
}

void RtlSwitch::send_on(Ticks time) {
  if (receiver_ != nullptr) receiver_->take(leaving_, time);
  for (const models::SlotRecord::Cell& cell : leaving_) {
    if (receiver_ == nullptr) {
      Payload& write = egress_.payload();
      write.load(*cell.packet, cell.output, 0);
      egress_.send(cell.output, write, time - now());
    }
    packets_.release(*cell.packet);
  }
  leaving_.clear();
}

void RtlSwitch::tick() {
  try {
    setup_.waves = watch.active() ? &waves_ : nullptr;
    if (!tester_) return try_out();
    tester_->draw_on(setup_.waves);
    tester_->step();
    if (!leaving_.empty()) send_on(tester_->cycle() * period_);
    for (Port input = 0; ingress_.any_refused() && input < in.size(); ++input) {
      if (!tester_->senders().has_waiting(input)) ingress_.resume(input);
    }
    edge_.notify(clock().period);
  } catch (const Fault& fault) {
    report(fault);
  }
}

void RtlSwitch::report(const Fault& fault) const {
  const sc_core::sc_object* node = get_parent_object();  // of a network
  const char* table = node != nullptr ? "node" : "fabric";
  std::string text = fmt::format("cycle {}: {}{}", fault.cycle,
                                 node != nullptr ? fmt::format("in {}, ", node->basename()) : "", fault.text);
  if (fault.rule) {
    std::set<Rule> rules = subject_.waived;
    rules.insert(*fault.rule);
    text += fmt::format(R"(. If the design does not claim this, set under [{}]: waive = ["{}"])", table,
                        fmt::join(names_of(rules), R"(", ")"));
  }
  if (subject_.build.verilator.find(" 5.006 ") != std::string::npos && subject_.build.optimises_dataflow)
    text += fmt::format(
        ". Verilator 5.006 miscompiles some arbiter trees; to rule that out, add -fno-dfg to "
        "{}.verilator_args",
        table);
  SC_REPORT_ERROR(("switchbench/" + std::string(fault.check)).c_str(), text.c_str());
}

void RtlSwitch::on_beat(const Job& job, Port input, bool last) {
  Packet& packet = *job.packet;
  const Ticks start = tester_->cycle() * period_;
  tallies_[input].carried += 1;
  if (!last)
    return watcher != nullptr ? watcher->on_beat(packet.tag.id, job.output, start + period_) : void();
  tallies_[input].latency.add(static_cast<double>(static_cast<std::int64_t>(start - packet.tag.created)) /
                              static_cast<double>(period_));
  const auto output = static_cast<std::uint16_t>(job.output);
  leaving_.push_back({&packet, output, 0, output, true});
}

void RtlSwitch::on_drop(const Job& job, Port input) {
  dropped.write({job.packet->tag.id, now(), input});
  packets_.release(*job.packet);
}

bool RtlSwitch::is_ready(Port output, bool /*waiting*/) {
  if ((ready_.empty() || sinks_.chance(ready_[output])) && !egress_.backlogged(output)) return true;
  if (watcher != nullptr) watcher->on_stall(output, (tester_->cycle() + 1) * period_);
  return false;
}

}  // namespace switchbench::testbench::stream
