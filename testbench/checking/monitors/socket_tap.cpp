#include "monitors/socket_tap.hpp"

namespace switchbench::testbench {

SocketTap::SocketTap(const sc_core::sc_module_name& name, Hooks hooks)
    : sc_module(name), hooks_(std::move(hooks)) {
  in.bind(*this);
  out.bind(*this);
}

void SocketTap::advance(Write& write, const tlm::tlm_phase& phase) {
  if (phase != tlm::END_REQ && phase != tlm::BEGIN_RESP) return;
  if (waiting_.erase(&write) != 0) hooks_.on_accept(write);
  if (phase == tlm::BEGIN_RESP) hooks_.on_response(write);
}

tlm::tlm_sync_enum SocketTap::nb_transport_fw(Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
  if (phase != tlm::BEGIN_REQ) return out->nb_transport_fw(write, phase, delay);
  const sc_core::sc_time sent = delay;
  waiting_.insert(&write);
  hooks_.on_request(write, now() + delay.value());
  const tlm::tlm_sync_enum status = out->nb_transport_fw(write, phase, delay);
  if (status == tlm::TLM_ACCEPTED || delay != sent) hooks_.on_wait();
  if (status != tlm::TLM_ACCEPTED)
    advance(write, status == tlm::TLM_COMPLETED ? tlm::tlm_phase(tlm::BEGIN_RESP) : phase);
  return status;
}

tlm::tlm_sync_enum SocketTap::nb_transport_bw(Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
  advance(write, phase);
  return in->nb_transport_bw(write, phase, delay);
}

void SocketTap::b_transport(Write& write, sc_core::sc_time& delay) {
  waiting_.insert(&write);
  hooks_.on_request(write, now() + delay.value());
  try {
    out->b_transport(write, delay);
  } catch (...) {
    advance(write, tlm::BEGIN_RESP);
    throw;
  }
  advance(write, tlm::BEGIN_RESP);
}

}  // namespace switchbench::testbench
