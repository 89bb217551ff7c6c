#pragma once

#include <memory>
#include <vector>

#include <systemc>
#include <tlm>

#include <switchbench/tlm/units.hpp>

namespace switchbench {

using InputSockets = sc_core::sc_vector<tlm::tlm_target_socket<>>;

/// The target side of the base protocol for a row of sockets. A write that the receiver takes at once
/// completes early. One that it cannot take yet gets END_REQ, or returns from b_transport, only later.
class IngressPorts : public sc_core::sc_module {
 public:
  class Receiver {
   public:
    /// Offers a write that takes effect at `time`, which may lie ahead. The payload is only lent.
    /// TLM_INCOMPLETE_RESPONSE means "not now": the receiver calls `resume` when it may have room.
    virtual tlm::tlm_response_status receive(Port port, const tlm::tlm_generic_payload& write,
                                             Ticks time) = 0;

   protected:
    ~Receiver() = default;
  };

  IngressPorts(const sc_core::sc_module_name& name, InputSockets& sockets, Receiver& receiver);
  ~IngressPorts() override;

  /// Offers again what is waiting at `port`. Call it from a process, never from `receive`.
  void resume(Port port) {
    if (refused_[port] != 0) retry(port);
  }

  /// False if no port needs `resume`.
  [[nodiscard]] bool any_refused() const { return refused_ports_ != 0; }

 private:
  class Target;

  void retry(Port port);
  void send_responses();

  Receiver& receiver_;
  std::vector<std::unique_ptr<Target>> targets_;
  std::vector<std::uint8_t> refused_;
  std::uint32_t refused_ports_ = 0;
  sc_core::sc_event response_ended_;
};

}  // namespace switchbench
