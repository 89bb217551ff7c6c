#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include <systemc>
#include <tlm>

namespace switchbench {

/// Sits between an initiator and a target and reports each breach of the TLM-2.0 base protocol as an
/// error with the id "switchbench/protocol": phase order, the request and response exclusion rules,
/// memory management, attributes that change on the way, and time that runs backwards.
class ProtocolChecker : public sc_core::sc_module,
                        private tlm::tlm_fw_transport_if<>,
                        private tlm::tlm_bw_transport_if<> {
 public:
  tlm::tlm_target_socket<> in{"in"};
  tlm::tlm_initiator_socket<> out{"out"};

  explicit ProtocolChecker(const sc_core::sc_module_name& name);

  /// Transactions that have run to their end.
  [[nodiscard]] std::uint64_t completed() const { return completed_; }
  /// Transactions that have begun and not ended.
  [[nodiscard]] std::size_t open() const { return open_.size(); }

 private:
  using Write = tlm::tlm_generic_payload;

  struct Transaction {
    tlm::tlm_phase phase;
    sc_core::sc_time time;
    tlm::tlm_command command = tlm::TLM_IGNORE_COMMAND;
    unsigned length = 0;
    std::vector<unsigned char> data;
  };

  tlm::tlm_sync_enum nb_transport_fw(Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_bw(Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay) override;
  void b_transport(Write& write, sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(Write& write, tlm::tlm_dmi& dmi) override;
  unsigned transport_dbg(Write& write) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 start, sc_dt::uint64 end) override;

  template <class Call>
  tlm::tlm_sync_enum transport(bool forward, Write& write, tlm::tlm_phase& phase, sc_core::sc_time& delay,
                               Call call);
  void begin(const Write& write, const sc_core::sc_time& delay);
  void advance(const Write& write, const tlm::tlm_phase& phase, const sc_core::sc_time& delay);
  void check_response(const Write& write, const Transaction& transaction) const;
  bool require(bool holds, const std::string& rule) const;

  std::unordered_map<const Write*, Transaction> open_;
  const Write* request_ = nullptr;
  const Write* response_ = nullptr;
  bool in_call_ = false;
  std::uint64_t completed_ = 0;
};

}  // namespace switchbench
