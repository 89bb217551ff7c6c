#pragma once

#include <systemc>
#include <tlm>

namespace switchbench {

/// Turns the requests of one initiator into calls of `b_transport`, one at a time, for a target that has
/// nothing else. The response comes back as BEGIN_RESP, which the initiator must complete at once.
class BlockingRelay final : public sc_core::sc_module, public tlm::tlm_fw_nonblocking_transport_if<> {
 public:
  /// Set it once elaboration has ended.
  tlm::tlm_blocking_transport_if<>* target = nullptr;

  BlockingRelay(const sc_core::sc_module_name& name, tlm::tlm_bw_nonblocking_transport_if<>& initiator);

  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& request, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;

 private:
  void relay();

  tlm::tlm_bw_nonblocking_transport_if<>& initiator_;
  tlm::tlm_generic_payload* request_ = nullptr;
  sc_core::sc_time due_;
  sc_core::sc_event requested_;
};

}  // namespace switchbench
