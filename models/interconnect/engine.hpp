#pragma once

#include <queue>

#include <switchbench/tlm/blocking_relay.hpp>

#include "interconnect/address_map.hpp"
#include "interconnect/crossing.hpp"

namespace switchbench::models {

/// Runs the TLM base protocol on both sides of an interconnect.
///
/// Each transaction is a numbered `Job`, which goes through `send_request`, `reach_target`, `begin_request`,
/// `send_response` and `reach_initiator`. Payloads are never copied: two fabrics, one each way, carry a token
/// per beat, and the target gets the initiator's own payload once its tokens have crossed.
class InterconnectBase::Engine final : public sc_core::sc_module {
 public:
  using Request = tlm::tlm_generic_payload;

  struct InitiatorSide final : tlm::tlm_fw_transport_if<> {
    InitiatorSide(Engine& owner, Port number) : engine(owner), port(number) {}
    tlm::tlm_sync_enum nb_transport_fw(Request& request, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    void b_transport(Request& request, sc_core::sc_time& delay) override;
    bool get_direct_mem_ptr(Request& request, tlm::tlm_dmi& dmi) override;
    unsigned transport_dbg(Request& request) override;

    Engine& engine;
    Port port;
    tlm::tlm_bw_transport_if<>* peer = nullptr;
    std::deque<std::uint32_t> responses;  ///< The first awaits END_RESP if `responding`.
    bool responding = false;
    Ticks free_at = 0;
  };

  struct TargetSide final : tlm::tlm_bw_transport_if<> {
    TargetSide(Engine& owner, Port number) : engine(owner), port(number) {}
    tlm::tlm_sync_enum nb_transport_bw(Request& request, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 start, sc_dt::uint64 end) override;
    /// Whether the running thread is inside the target's `b_transport`.
    [[nodiscard]] bool is_calling() const;

    Engine& engine;
    Port port;
    tlm::tlm_fw_transport_if<>* peer = nullptr;
    std::unique_ptr<BlockingRelay> relay;
    std::deque<std::uint32_t> waiting;
    std::vector<std::uint32_t> open;      ///< Non-blocking requests that await their response.
    const Request* unaccepted = nullptr;  ///< The request that awaits END_REQ, or is inside `b_transport`.
    sc_core::sc_process_handle caller;    ///< The thread inside that `b_transport`.
    Ticks free_at = 0;
  };

  std::deque<InitiatorSide> initiators;
  std::deque<TargetSide> targets;

  Engine(const sc_core::sc_module_name& name, InterconnectBase& whole, std::uint32_t bus_bytes);

 private:
  struct Job {
    Request* request = nullptr;  ///< Null once a blocking caller has been reset.
    Transaction record;
    bool blocking = false;
    bool under_way = false;  ///< In a fabric or a queue, so that a blocking caller waits for `passed`.
    bool mapped = false;
    sc_core::sc_event passed;
  };

  struct Requests final : interconnect::Crossing::Client {
    explicit Requests(Engine& owner) : engine(owner) {}
    void entered(std::uint32_t job, Ticks time) override;
    bool has_room(std::uint32_t job) override;
    void arrived(std::uint32_t job, Ticks time) override { engine.at(time, &Engine::reach_target, job); }
    Engine& engine;
  };
  struct Responses final : interconnect::Crossing::Client {
    explicit Responses(Engine& owner) : engine(owner) {}
    void arrived(std::uint32_t job, Ticks time) override { engine.at(time, &Engine::reach_initiator, job); }
    Engine& engine;
  };

  /// A step of a transaction. Its argument is a job's number or a port's.
  using Step = void (Engine::*)(std::uint32_t);
  struct Appointment {
    Ticks time;
    std::uint64_t order;
    Step step;
    std::uint32_t subject;
    bool operator<(const Appointment& other) const {
      return std::tie(time, order) > std::tie(other.time, other.order);
    }
  };

  void end_of_elaboration() override;
  /// Looks up the bound sockets. A loader may use debug transport before our `end_of_elaboration` has run.
  void update_peers();
  /// Throws ConfigError if its socket is unbound.
  [[nodiscard]] tlm::tlm_fw_transport_if<>& target_of(const AddressRange& range) const;

  std::uint32_t open(Request& request, Port initiator, bool blocking);
  void close(std::uint32_t job);
  /// If the job is a blocking one, wakes its caller, who takes the next step. Returns whether it is.
  bool wake_caller(std::uint32_t job);
  [[nodiscard]] std::uint32_t beats(const Job& job, bool of_response) const;

  void send_request(std::uint32_t job);
  void end_request(std::uint32_t job);
  void reach_target(std::uint32_t job);
  void feed_target(Port port);
  [[nodiscard]] bool would_overtake(const Job& job) const;
  void begin_request(TargetSide& target, std::uint32_t job);
  void free_target(TargetSide& target, Ticks time);
  void refill_target(Port port);
  void note_reply(TargetSide& target, const Request& request, bool is_response, Ticks time);
  void send_response(std::uint32_t job);
  void reach_initiator(std::uint32_t job);
  void feed_initiator(Port port);

  /// Runs the step now if `time` has come, and otherwise schedules it.
  void at(Ticks time, Step step, std::uint32_t subject);
  /// Always schedules the step. TLM forbids a call on a socket's backward path from within its forward path,
  /// and the reverse.
  void later(Ticks time, Step step, std::uint32_t subject);
  void keep_appointments();

  InterconnectBase& whole_;
  std::uint32_t bus_bytes_;
  interconnect::AddressMap map_;
  Requests request_client_{*this};
  Responses response_client_{*this};
  interconnect::Crossing requests_;
  interconnect::Crossing responses_;

  std::deque<Job> jobs_;
  std::vector<std::uint32_t> free_jobs_;
  std::optional<std::uint32_t> entering_now_;  // the job in BEGIN_REQ, until the fabric takes it
  std::priority_queue<Appointment> appointments_;
  std::uint64_t made_ = 0;
  sc_core::sc_event due_;
};

}  // namespace switchbench::models
