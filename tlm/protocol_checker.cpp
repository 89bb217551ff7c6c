#include <algorithm>
#include <utility>

#include <switchbench/tlm/protocol_checker.hpp>

namespace switchbench {

using sc_core::sc_time;
using sc_core::sc_time_stamp;
using tlm::tlm_phase;
using tlm::tlm_sync_enum;

namespace {

bool is_forward(const tlm_phase& phase) { return phase == tlm::BEGIN_REQ || phase == tlm::END_RESP; }

bool may_follow(const tlm_phase& before, const tlm_phase& after) {
  return after == before + 1 || (before == tlm::BEGIN_REQ && after == tlm::BEGIN_RESP);
}

}  // namespace

ProtocolChecker::ProtocolChecker(const sc_core::sc_module_name& name) : sc_module(name) {
  in.bind(*this);
  out.bind(*this);
}

template <class Call>
tlm_sync_enum ProtocolChecker::transport(bool forward, Write& write, tlm_phase& phase, sc_time& delay,
                                         Call call) {
  if (phase > tlm::END_RESP) return call();  // an ignorable phase
  require(!in_call_, "nb_transport was called from within nb_transport on the same socket");
  require(is_forward(phase) == forward, std::string(phase.get_name()) + " was sent in the wrong direction");
  const bool managed = require(write.has_mm() && write.get_ref_count() > 0,
                               "nb_transport needs an acquired payload with a memory manager");
  if (phase == tlm::BEGIN_REQ) {
    begin(write, delay);
  } else {
    advance(write, phase, delay);
  }

  const tlm_phase sent = phase;
  const sc_time::value_type sent_delay = delay.value();
  if (managed) write.acquire();
  in_call_ = true;
  const tlm_sync_enum status = call();
  in_call_ = false;

  require(delay.value() >= sent_delay, "the timing annotation was decreased");
  if (status == tlm::TLM_ACCEPTED) {
    require(phase == sent && delay.value() == sent_delay, "TLM_ACCEPTED came with a changed phase or delay");
  } else if (status == tlm::TLM_UPDATED) {
    require(is_forward(phase) != forward, "TLM_UPDATED came with a phase that is the caller's to send");
    advance(write, phase, delay);
  } else if (sent != tlm::END_RESP) {
    if (sent != tlm::BEGIN_RESP) advance(write, tlm::BEGIN_RESP, delay);
    advance(write, tlm::END_RESP, delay);
  }
  if (managed) write.release();
  return status;
}

tlm_sync_enum ProtocolChecker::nb_transport_fw(Write& write, tlm_phase& phase, sc_time& delay) {
  return transport(true, write, phase, delay, [&] { return out->nb_transport_fw(write, phase, delay); });
}

tlm_sync_enum ProtocolChecker::nb_transport_bw(Write& write, tlm_phase& phase, sc_time& delay) {
  return transport(false, write, phase, delay, [&] { return in->nb_transport_bw(write, phase, delay); });
}

void ProtocolChecker::b_transport(Write& write, sc_time& delay) {
  require(sc_core::sc_get_current_process_handle().proc_kind() != sc_core::SC_METHOD_PROC_,
          "b_transport was called from a method process");
  // Blocking calls stand outside the exclusion rules.
  const Write* request = std::exchange(request_, nullptr);
  begin(write, delay);
  request_ = request;
  try {
    out->b_transport(write, delay);
  } catch (...) {  // as when the caller is reset, and may then send the same payload again
    open_.erase(&write);
    throw;
  }
  const Transaction& transaction = open_[&write];
  require(sc_time_stamp() + delay >= transaction.time, "the timing annotation was decreased");
  check_response(write, transaction);
  open_.erase(&write);
  ++completed_;
}

bool ProtocolChecker::get_direct_mem_ptr(Write& write, tlm::tlm_dmi& dmi) {
  return out->get_direct_mem_ptr(write, dmi);
}

unsigned ProtocolChecker::transport_dbg(Write& write) { return out->transport_dbg(write); }

void ProtocolChecker::invalidate_direct_mem_ptr(sc_dt::uint64 start, sc_dt::uint64 end) {
  in->invalidate_direct_mem_ptr(start, end);
}

void ProtocolChecker::begin(const Write& write, const sc_time& delay) {
  require(open_.count(&write) == 0, "the payload was sent again before its transaction ended");
  require(request_ == nullptr, "BEGIN_REQ came before the previous request's END_REQ");
  require(write.get_response_status() == tlm::TLM_INCOMPLETE_RESPONSE,
          "a request must start as TLM_INCOMPLETE_RESPONSE");
  require(!write.is_dmi_allowed(), "a request must start with the DMI hint cleared");
  Transaction transaction{
      tlm::BEGIN_REQ, sc_time_stamp() + delay, write.get_command(), write.get_data_length(), {}};
  if (write.get_command() != tlm::TLM_IGNORE_COMMAND) {
    require(write.get_streaming_width() > 0, "the streaming width is 0");
    if (require(write.get_data_ptr() != nullptr && write.get_data_length() > 0, "the request has no data")) {
      transaction.data.assign(write.get_data_ptr(), write.get_data_ptr() + write.get_data_length());
    }
  }
  open_[&write] = std::move(transaction);
  request_ = &write;
}

void ProtocolChecker::advance(const Write& write, const tlm_phase& phase, const sc_time& delay) {
  const auto found = open_.find(&write);
  if (!require(found != open_.end(), std::string(phase.get_name()) + " came for no open transaction")) return;
  Transaction& transaction = found->second;
  require(may_follow(transaction.phase, phase),
          std::string(phase.get_name()) + " may not follow " + transaction.phase.get_name());
  require(sc_time_stamp() + delay >= transaction.time, "a phase took effect before the one it follows");
  transaction.phase = phase;
  transaction.time = sc_time_stamp() + delay;

  if (request_ == &write) request_ = nullptr;
  if (phase == tlm::BEGIN_RESP) {
    require(response_ == nullptr, "BEGIN_RESP came before the previous response's END_RESP");
    response_ = &write;
    check_response(write, transaction);
  } else if (phase == tlm::END_RESP) {
    response_ = nullptr;
    open_.erase(found);
    ++completed_;
  }
}

void ProtocolChecker::check_response(const Write& write, const Transaction& transaction) const {
  require(write.get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE, "the response status was not set");
  const bool same_shape =
      write.get_command() == transaction.command && write.get_data_length() == transaction.length;
  if (require(same_shape, "the command or the data length was changed") && write.is_write()) {
    require(std::equal(transaction.data.begin(), transaction.data.end(), write.get_data_ptr()),
            "the data of a write was changed");
  }
}

bool ProtocolChecker::require(bool holds, const std::string& rule) const {
  if (!holds) SC_REPORT_ERROR("switchbench/protocol", (std::string(name()) + ": " + rule).c_str());
  return holds;
}

}  // namespace switchbench
