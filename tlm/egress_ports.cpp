#include <algorithm>
#include <string>
#include <utility>

#include <switchbench/tlm/blocking_relay.hpp>
#include <switchbench/tlm/egress_ports.hpp>
#include <switchbench/tlm/process.hpp>

namespace switchbench {

/// One socket's backward path.
class EgressPorts::Initiator final : public tlm::tlm_bw_transport_if<> {
 public:
  Initiator(EgressPorts& owner, Port port) : owner_(owner), port_(port) { owner.sockets_[port].bind(*this); }

  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& write, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override {
    if (phase != tlm::END_REQ && phase != tlm::BEGIN_RESP) return tlm::TLM_ACCEPTED;  // an ignorable phase
    // BEGIN_RESP implies END_REQ.
    if (&write == owner_.states_[port_].request) owner_.end_request(port_, now() + delay.value());
    if (phase == tlm::END_REQ) return tlm::TLM_ACCEPTED;
    owner_.finish(port_, write);
    return tlm::TLM_COMPLETED;
  }

  void invalidate_direct_mem_ptr(sc_dt::uint64 /*start*/, sc_dt::uint64 /*end*/) override {}

 private:
  EgressPorts& owner_;
  Port port_;
};

EgressPorts::EgressPorts(const sc_core::sc_module_name& name, OutputSockets& sockets, LateHandler on_late)
    : sc_module(name),
      sockets_(sockets),
      on_late_(std::move(on_late)),
      states_(sockets.size()),
      backlogs_(sockets.size()) {
  for (Port port = 0; port < sockets.size(); ++port) {
    initiators_.push_back(std::make_unique<Initiator>(*this, port));
  }
  SWITCHBENCH_HAS_PROCESS(EgressPorts);
  SC_METHOD(send_waiting);
  sensitive << port_free_;
  dont_initialize();
}

EgressPorts::~EgressPorts() = default;

void EgressPorts::use_blocking_transport() {
  for (auto port = static_cast<Port>(relays_.size()); port < states_.size(); ++port)
    relays_.push_back(
        std::make_unique<BlockingRelay>(("relay_" + std::to_string(port)).c_str(), *initiators_[port]));
}

void EgressPorts::end_of_elaboration() {
  for (Port port = 0; port < states_.size(); ++port) states_[port].target = sockets_[port].operator->();
  for (Port port = 0; port < relays_.size(); ++port) {
    relays_[port]->target = sockets_[port].operator->();
    states_[port].target = relays_[port].get();
  }
}

void EgressPorts::enqueue(Port port, Payload& write, Ticks due) {
  PortState& state = states_[port];
  backlogs_[port].push_back({&write, due});
  waiting_copies_ += write.tag().fanout;
  if (std::exchange(state.backlogged, true)) return;
  ++backlogged_ports_;
  if (state.request == nullptr) wake(state.free_at);
}

void EgressPorts::follow_up(Port port, Payload& write, Ticks due, Reply reply) {
  states_[port].request = &write;
  states_[port].request_due = due;
  waiting_copies_ += write.tag().fanout;
  if (reply.status == tlm::TLM_ACCEPTED) return;

  end_request(port, now() + reply.delay.value());
  if (reply.status == tlm::TLM_UPDATED) {
    if (reply.phase != tlm::BEGIN_RESP) return;
    reply.phase = tlm::END_RESP;
    states_[port].target->nb_transport_fw(write, reply.phase, reply.delay);
  }
  finish(port, write);
}

void EgressPorts::end_request(Port port, Ticks time) {
  PortState& state = states_[port];
  const Payload& write = *std::exchange(state.request, nullptr);
  waiting_copies_ -= write.tag().fanout;
  state.free_at = time;
  if (on_accept) on_accept(port, time);
  if (on_late_ && time > state.request_due) on_late_(port, write, state.request_due, time);
  if (state.backlogged) wake(time);
}

void EgressPorts::finish(Port port, tlm::tlm_generic_payload& write) {
  if (!write.is_response_ok()) {
    SC_REPORT_ERROR("switchbench/response", (std::string(sockets_[port].name()) + ": the target answered " +
                                             write.get_response_string())
                                                .c_str());
  }
  write.release();
}

// The forward path may not be called from within the backward path, so even a line that is free now
// goes through the event.
void EgressPorts::wake(Ticks time) { port_free_.notify(to_time(std::max(time, now()) - now())); }

void EgressPorts::send_waiting() {
  for (Port port = 0; port < states_.size(); ++port) {
    PortState& state = states_[port];
    while (state.backlogged && state.request == nullptr && state.free_at <= now()) {
      const Waiting next = backlogs_[port].front();
      backlogs_[port].pop_front();
      waiting_copies_ -= next.write->tag().fanout;
      if (backlogs_[port].empty()) {
        state.backlogged = false;
        --backlogged_ports_;
        backlog_cleared_.notify(sc_core::SC_ZERO_TIME);
      }
      begin_request(port, *next.write, next.due, std::max(next.due, now()) - now());
    }
    if (state.backlogged && state.request == nullptr) wake(state.free_at);
  }
}

}  // namespace switchbench
