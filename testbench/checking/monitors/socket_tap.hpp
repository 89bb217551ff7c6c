#pragma once

#include <functional>
#include <unordered_set>

#include <tlm>

#include <switchbench/tlm/clock.hpp>

namespace switchbench::testbench {

/// Sits between an initiator and a target, forwards every call, and reports each phase of a transaction.
class SocketTap : public sc_core::sc_module,
                  private tlm::tlm_fw_transport_if<>,
                  private tlm::tlm_bw_transport_if<> {
 public:
  using Write = tlm::tlm_generic_payload;
  struct Hooks {
    std::function<void(Write&, Ticks time)> on_request;  ///< Before the target sees it.
    std::function<void()> on_wait = [] {};               ///< The target did not accept it at once.
    std::function<void(Write&)> on_accept;               ///< The target accepted it, or the caller was reset.
    std::function<void(Write&)> on_response = [](Write&) {};  ///< Follows `on_accept`.
  };

  tlm::tlm_target_socket<> in{"in"};
  tlm::tlm_initiator_socket<> out{"out"};

  SocketTap(const sc_core::sc_module_name& name, Hooks hooks);

 private:
  tlm::tlm_sync_enum nb_transport_fw(Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_bw(Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay) override;
  void b_transport(Write& write, sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(Write& write, tlm::tlm_dmi& dmi) override {
    return out->get_direct_mem_ptr(write, dmi);
  }
  unsigned transport_dbg(Write& write) override { return out->transport_dbg(write); }
  void invalidate_direct_mem_ptr(sc_dt::uint64 start, sc_dt::uint64 end) override {
    in->invalidate_direct_mem_ptr(start, end);
  }
  void advance(Write& write, const tlm::tlm_phase& phase);

  Hooks hooks_;
  std::unordered_set<const Write*> waiting_;  // for END_REQ
};

}  // namespace switchbench::testbench
