#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

#include <systemc>
#include <tlm>

/// Initiators and targets that know the base protocol and nothing of switchbench.
namespace switchbench::test {

using Bytes = std::vector<unsigned char>;

struct Write {
  std::uint64_t address = 0;
  Bytes data;
  /// When a target got it, or when an initiator saw it accepted.
  sc_core::sc_time time = sc_core::SC_ZERO_TIME;
  tlm::tlm_response_status response = tlm::TLM_INCOMPLETE_RESPONSE;
};

/// Sends its writes back to back, as fast as the target allows.
class StrangeInitiator : public sc_core::sc_module,
                         private tlm::tlm_bw_transport_if<>,
                         private tlm::tlm_mm_interface {
 public:
  enum class Style {
    blocking,
    four_phase,     ///< Ends each response at once.
    slow_response,  ///< Ends each response 40 ns later, by the forward path.
  };

  tlm::tlm_initiator_socket<> socket{"socket"};
  std::vector<Write> writes;
  std::function<void(tlm::tlm_generic_payload&)> adjust;  ///< May alter each payload before it goes.

  StrangeInitiator(const sc_core::sc_module_name& name, Style style);

 private:
  void send_all();
  void send_four_phase(tlm::tlm_generic_payload& payload);
  void end_response();
  void note_response(tlm::tlm_generic_payload& payload);
  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64, sc_dt::uint64) override {}
  void free(tlm::tlm_generic_payload*) override {}

  Style style_;
  std::deque<tlm::tlm_generic_payload> payloads_;
  std::deque<Bytes> buffers_;
  tlm::tlm_generic_payload* request_ = nullptr;
  tlm::tlm_generic_payload* response_ = nullptr;
  sc_core::sc_event request_ended_;
  sc_core::sc_event response_due_;
};

/// Records what it is sent, and takes `busy` over each write.
class StrangeTarget : public sc_core::sc_module, private tlm::tlm_fw_transport_if<> {
 public:
  enum class Style {
    annotating,     ///< TLM_COMPLETED, with the time added to the delay.
    responding,     ///< TLM_UPDATED with BEGIN_RESP, likewise.
    four_phase,     ///< END_REQ and BEGIN_RESP on the backward path.
    skips_end_req,  ///< BEGIN_RESP alone on the backward path.
  };

  tlm::tlm_target_socket<> socket{"socket"};
  std::vector<Write> writes;
  std::function<void(tlm::tlm_generic_payload&)> inspect;  ///< Sees each payload, and may set its response.

  StrangeTarget(const sc_core::sc_module_name& name, Style style, const sc_core::sc_time& busy);

 private:
  void respond();
  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(tlm::tlm_generic_payload&, tlm::tlm_dmi&) override { return false; }
  unsigned transport_dbg(tlm::tlm_generic_payload&) override { return 0; }

  Style style_;
  sc_core::sc_time busy_;
  tlm::tlm_generic_payload* request_ = nullptr;
  sc_core::sc_event done_;
};

}  // namespace switchbench::test
