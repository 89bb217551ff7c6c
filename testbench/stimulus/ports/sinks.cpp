#include <algorithm>
#include <stdexcept>

#include <switchbench/testbench/sinks.hpp>
#include <switchbench/tlm/process.hpp>

namespace switchbench::testbench {

namespace {

bool any_is_slow(const std::vector<double>& ready) {
  if (!std::all_of(ready.begin(), ready.end(),
                   [](double share) { return share >= Sinks::least_ready && share <= 1; }))
    throw std::invalid_argument("a sink is ready in 0.001 to 1 of the slots");
  return std::any_of(ready.begin(), ready.end(), [](double share) { return share < 1; });
}

}  // namespace

Sinks::Sinks(const sc_core::sc_module_name& name, Setup setup, IngressPorts::Receiver* next)
    : sc_module(name),
      in("in", setup.ready.size()),
      setup_(std::move(setup)),
      slot_(setup_.clock.ticks(Slots(1))),
      lead_(slot_ - setup_.clock.ticks(setup_.pipeline) % slot_),
      next_(next),
      ports_("ports", in,
             any_is_slow(setup_.ready) || next == nullptr ? static_cast<Receiver&>(*this) : *next),
      pace_(setup_.ready, setup_.copies_per_slot, setup_.seed, setup_.lines, setup_.clock),
      states_(in.size()) {
  SWITCHBENCH_HAS_PROCESS(Sinks);
  SC_METHOD(resume);
  sensitive << ready_;
  dont_initialize();
}

tlm::tlm_response_status Sinks::receive(Port output, const tlm::tlm_generic_payload& write, Ticks time) {
  SinkState& state = states_[output];
  const std::uint64_t slot = (time + lead_) / slot_;
  if (!state.taken_in) {
    const auto* extension = write.get_extension<PacketExtension>();
    state.taken_in = pace_.take(output, slot, extension != nullptr ? extension->tag : PacketTag{});
  }
  if (*state.taken_in <= slot) {
    state.taken_in.reset();
    return next_ != nullptr ? next_->receive(output, write, time) : tlm::TLM_OK_RESPONSE;
  }
  state.resume_at = *state.taken_in * slot_ - lead_;
  if (setup_.on_hold) setup_.on_hold(output, time, state.resume_at);
  ready_.notify(to_time(state.resume_at - now()));
  return tlm::TLM_INCOMPLETE_RESPONSE;
}

void Sinks::resume() {
  Ticks next = never;
  for (Port output = 0; output < states_.size(); ++output) {
    if (states_[output].resume_at <= now()) {
      states_[output].resume_at = never;
      ports_.resume(output);
    }
    next = std::min(next, states_[output].resume_at);
  }
  if (next != never) ready_.notify(to_time(next - now()));
}

}  // namespace switchbench::testbench
