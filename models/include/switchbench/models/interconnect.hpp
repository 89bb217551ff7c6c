#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <switchbench/models/crossbar.hpp>

namespace switchbench::models {

/// The addresses from `base` to `base + size - 1` belong to `target`.
struct AddressRange {
  std::uint64_t base = 0;
  std::uint64_t size = 0;
  Port target = 0;
  bool relative = true;  ///< The target sees the address less `base`.
};

struct InterconnectConfig {
  Port initiators = 0;
  Port targets = 0;
  std::vector<AddressRange> map = {};
  /// A slot is one beat of the bus, by default two cycles of 0.5 ns. A time resolution that cannot hold that
  /// makes the period 0, which is refused.
  Clock clock = {to_time(sc_core::sc_time(1, sc_core::SC_NS).value() / 2), Cycles(2)};
  /// Makes the requests' fabric and the responses'. `config` has the ports, the clock and a stalling buffer
  /// of 4. The function may change the buffer, but the fabric must never drop. The default is a round-robin
  /// crossbar.
  std::function<std::unique_ptr<Fabric>(const char* name, const FabricConfig& config)> make_fabric = {};
  /// What an initiator does through a direct pointer takes no time in the fabrics, and no monitor sees it.
  bool allow_dmi = false;
  /// Non-blocking requests reach the targets as `b_transport` too, one at a time.
  bool blocking_targets = false;
  /// With `packet`, a grant is held for a whole transfer, whose beats but the last have `PacketTag::more`. A
  /// crossbar from `make_fabric` needs the same setting of its own; a fabric without it interleaves them.
  crossbar::Switching switching = crossbar::Switching::cell;
};

/// A read or a write that reached a target.
struct Transaction {
  Port initiator = 0;
  Port target = 0;
  bool read = false;
  std::uint32_t bytes = 0;
  Ticks start = 0;
  Ticks end = 0;  ///< When its response was back; 0 until then.
};

/// All of an Interconnect but its sockets.
class InterconnectBase : public sc_core::sc_module {
 public:
  tlm::tlm_analysis_port<Transaction> started{"started"};
  tlm::tlm_analysis_port<Transaction> completed{"completed"};

  ~InterconnectBase() override;

  [[nodiscard]] const InterconnectConfig& config() const { return config_; }

 protected:
  InterconnectBase(const sc_core::sc_module_name& name, InterconnectConfig config, std::uint32_t bus_bytes);

  [[nodiscard]] tlm::tlm_fw_transport_if<>& for_initiator(Port initiator);
  [[nodiscard]] tlm::tlm_bw_transport_if<>& for_target(Port target);
  /// By port, null where a socket is unbound.
  void connect(const std::vector<tlm::tlm_bw_transport_if<>*>& initiators,
               const std::vector<tlm::tlm_fw_transport_if<>*>& targets);

 private:
  class Engine;

  /// Calls `connect` with what is bound so far.
  virtual void find_peers() {}

  InterconnectConfig config_;
  std::unique_ptr<Engine> engine_;
};

/// Stands where a TLM bus or router would. A request crosses one fabric to its target, and the target's own
/// response comes back through a second. Data takes a beat for each `width` bits. Responses are always taken
/// from the targets, so they never wait for requests.
///
/// The constructor throws ConfigError for ranges that overlap, or a clock without a period. An address in
/// none gets TLM_ADDRESS_ERROR_RESPONSE.
template <unsigned width = 32>
class Interconnect final : public InterconnectBase {
 public:
  sc_core::sc_vector<
      tlm::tlm_target_socket<width, tlm::tlm_base_protocol_types, 1, sc_core::SC_ZERO_OR_MORE_BOUND>>
      in;
  sc_core::sc_vector<
      tlm::tlm_initiator_socket<width, tlm::tlm_base_protocol_types, 1, sc_core::SC_ZERO_OR_MORE_BOUND>>
      out;

  Interconnect(const sc_core::sc_module_name& name, const InterconnectConfig& config)
      : InterconnectBase(name, config, (width + 7) / 8),
        in("in", config.initiators),
        out("out", config.targets) {
    for (Port port = 0; port < in.size(); ++port) in[port].bind(for_initiator(port));
    for (Port port = 0; port < out.size(); ++port) out[port].bind(for_target(port));
  }

 private:
  void find_peers() override {
    std::vector<tlm::tlm_bw_transport_if<>*> initiators;
    std::vector<tlm::tlm_fw_transport_if<>*> targets;
    for (auto& socket : in) initiators.push_back(socket.size() != 0 ? socket[0] : nullptr);
    for (auto& socket : out) targets.push_back(socket.size() != 0 ? socket[0] : nullptr);
    connect(initiators, targets);
  }
};

}  // namespace switchbench::models
