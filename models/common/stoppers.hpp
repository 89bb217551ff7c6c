#pragma once

#include <deque>

#include <switchbench/models/fabric.hpp>

namespace switchbench::models {

/// Terminates a fabric's unbound sockets; a write to one gets an address error. Construct it in
/// `before_end_of_elaboration`, so that its own callback runs after that of every module which might bind
/// one.
class Stoppers final : public sc_core::sc_module,
                       private tlm::tlm_fw_transport_if<>,
                       private tlm::tlm_bw_transport_if<> {
 public:
  Stoppers(const sc_core::sc_module_name& name, Fabric& fabric) : sc_module(name), fabric_(fabric) {}

  [[nodiscard]] static bool is_loose(tlm::tlm_target_socket<>& input) {
    return input.get_base_port().bind_count() == 0;
  }
  [[nodiscard]] static bool is_loose(tlm::tlm_initiator_socket<>& output) { return output.bind_count() == 0; }

 private:
  using Write = tlm::tlm_generic_payload;

  void before_end_of_elaboration() override {
    for (tlm::tlm_target_socket<>& input : fabric_.in) {
      if (!is_loose(input)) continue;
      senders_.emplace_back(input.basename()).bind(*this);
      senders_.back().bind(input);
    }
    for (tlm::tlm_initiator_socket<>& output : fabric_.out) {
      if (!is_loose(output)) continue;
      receivers_.emplace_back(output.basename()).bind(*this);
      output.bind(receivers_.back());
    }
  }

  void b_transport(Write& write, sc_core::sc_time& /*delay*/) override {
    write.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  }
  tlm::tlm_sync_enum nb_transport_fw(Write& write, tlm::tlm_phase& /*phase*/,
                                     sc_core::sc_time& delay) override {
    b_transport(write, delay);
    return tlm::TLM_COMPLETED;
  }
  bool get_direct_mem_ptr(Write& /*write*/, tlm::tlm_dmi& /*dmi*/) override { return false; }
  unsigned transport_dbg(Write& /*write*/) override { return 0; }
  tlm::tlm_sync_enum nb_transport_bw(Write& /*write*/, tlm::tlm_phase& /*phase*/,
                                     sc_core::sc_time& /*delay*/) override {
    return tlm::TLM_COMPLETED;
  }
  void invalidate_direct_mem_ptr(sc_dt::uint64 /*start*/, sc_dt::uint64 /*end*/) override {}

  Fabric& fabric_;
  std::deque<tlm::tlm_initiator_socket<>> senders_;
  std::deque<tlm::tlm_target_socket<>> receivers_;
};

}  // namespace switchbench::models
