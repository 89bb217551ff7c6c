#pragma once

#include <functional>

#include <switchbench/tlm/packet.hpp>

namespace switchbench::models::links {

/// Sits on an output, forwards every call, and reports each packet when its target accepts it.
class ExitTap final : public sc_core::sc_module,
                      private tlm::tlm_fw_transport_if<>,
                      private tlm::tlm_bw_transport_if<> {
 public:
  using Write = tlm::tlm_generic_payload;

  tlm::tlm_target_socket<> in{"in"};
  tlm::tlm_initiator_socket<> out{"out"};

  ExitTap(const sc_core::sc_module_name& name, std::function<void(const PacketTag&)> on_exit)
      : sc_module(name), on_exit_(std::move(on_exit)) {
    in.bind(*this);
    out.bind(*this);
  }

 private:
  // What comes after this fabric may change the tag, so it is noted first.
  void note(const Write& write) {
    waiting_ = &write;
    tag_ = write.get_extension<PacketExtension>()->tag;
  }
  void accepted(const Write& write) {
    if (&write != waiting_) return;
    waiting_ = nullptr;
    on_exit_(tag_);
  }

  tlm::tlm_sync_enum nb_transport_fw(Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay) override {
    if (phase != tlm::BEGIN_REQ) return out->nb_transport_fw(write, phase, delay);
    note(write);
    const tlm::tlm_sync_enum status = out->nb_transport_fw(write, phase, delay);
    if (status != tlm::TLM_ACCEPTED) accepted(write);
    return status;
  }
  tlm::tlm_sync_enum nb_transport_bw(Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay) override {
    if (phase == tlm::END_REQ || phase == tlm::BEGIN_RESP) accepted(write);
    return in->nb_transport_bw(write, phase, delay);
  }
  void b_transport(Write& write, sc_core::sc_time& delay) override {
    note(write);
    out->b_transport(write, delay);
    accepted(write);
  }
  bool get_direct_mem_ptr(Write& /*write*/, tlm::tlm_dmi& /*dmi*/) override { return false; }
  unsigned transport_dbg(Write& /*write*/) override { return 0; }
  void invalidate_direct_mem_ptr(sc_dt::uint64 /*start*/, sc_dt::uint64 /*end*/) override {}

  std::function<void(const PacketTag&)> on_exit_;
  const Write* waiting_ = nullptr;
  PacketTag tag_;
};

}  // namespace switchbench::models::links
