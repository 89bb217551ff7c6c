#pragma once

#include <functional>
#include <list>
#include <memory>
#include <vector>

#include <systemc>
#include <tlm>

#include <switchbench/tlm/clock.hpp>
#include <switchbench/tlm/payload_pool.hpp>

namespace switchbench {

class BlockingRelay;

using OutputSockets = sc_core::sc_vector<tlm::tlm_initiator_socket<>>;

/// The initiator side of the base protocol for a row of sockets. A port has one request under way at a
/// time; writes sent meanwhile wait their turn, and `backlogged` tells the sender to hold back.
class EgressPorts : public sc_core::sc_module {
 public:
  /// Told of each write that its target accepted later than it was due.
  using LateHandler = std::function<void(Port port, const Payload& write, Ticks due, Ticks accepted)>;

  EgressPorts(const sc_core::sc_module_name& name, OutputSockets& sockets, LateHandler on_late = {});
  ~EgressPorts() override;

  /// If set, told of every write as its target accepts it.
  std::function<void(Port port, Ticks accepted)> on_accept;

  /// Call it during elaboration for targets that have only `b_transport`.
  void use_blocking_transport();

  /// A payload to fill and pass to `send`.
  [[nodiscard]] Payload& payload() { return pool_.acquire(); }

  /// Sends `write` to take effect `delay` from now, and takes over its reference.
  void send(Port port, Payload& write, Ticks delay = 0) {
    PortState& state = states_[port];
    const Ticks due = now_.value() + delay;
    if (state.request != nullptr || state.backlogged || state.free_at > due) return enqueue(port, write, due);
    begin_request(port, write, due, delay);
  }

  /// Whether writes are waiting behind the request under way.
  [[nodiscard]] bool backlogged(Port port) const { return states_[port].backlogged; }
  [[nodiscard]] std::size_t backlog(Port port) const { return backlogs_[port].size(); }
  [[nodiscard]] bool any_backlogged() const { return backlogged_ports_ != 0; }

  /// Copies sent that no target has accepted yet.
  [[nodiscard]] std::uint64_t waiting_copies() const { return waiting_copies_; }

  /// Notified when a port ceases to be backlogged.
  [[nodiscard]] const sc_core::sc_event& backlog_cleared() const { return backlog_cleared_; }

 private:
  class Initiator;

  struct PortState {
    tlm::tlm_fw_nonblocking_transport_if<>* target = nullptr;
    Payload* request = nullptr;  // awaiting END_REQ
    Ticks request_due = 0;
    Ticks free_at = 0;  // when the last END_REQ takes effect
    bool backlogged = false;
  };
  struct Waiting {
    Payload* write;
    Ticks due;
  };

  void begin_request(Port port, Payload& write, Ticks due, Ticks ahead) {
    PortState& state = states_[port];
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    sc_core::sc_time delay = to_time(ahead);
    const tlm::tlm_sync_enum status = state.target->nb_transport_fw(write, phase, delay);
    if (status != tlm::TLM_COMPLETED || now_.value() + delay.value() != due || !write.is_response_ok() ||
        on_accept) {
      return follow_up(port, write, due, {status, phase, delay});
    }
    pool_.release(write);
  }

  struct Reply {
    tlm::tlm_sync_enum status;
    tlm::tlm_phase phase;
    sc_core::sc_time delay;
  };

  void end_of_elaboration() override;
  void enqueue(Port port, Payload& write, Ticks due);
  void follow_up(Port port, Payload& write, Ticks due, Reply reply);
  void end_request(Port port, Ticks time);
  void finish(Port port, tlm::tlm_generic_payload& write);
  void wake(Ticks time);
  void send_waiting();

  const sc_core::sc_time& now_ = sc_core::sc_time_stamp();  // the kernel's own
  OutputSockets& sockets_;
  LateHandler on_late_;
  PayloadPool pool_;
  std::vector<PortState> states_;
  std::vector<std::list<Waiting>> backlogs_;
  std::vector<std::unique_ptr<Initiator>> initiators_;
  std::vector<std::unique_ptr<BlockingRelay>> relays_;
  std::uint32_t backlogged_ports_ = 0;
  std::uint64_t waiting_copies_ = 0;
  sc_core::sc_event port_free_;
  sc_core::sc_event backlog_cleared_;
};

}  // namespace switchbench
