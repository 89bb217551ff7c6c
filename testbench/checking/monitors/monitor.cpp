#include <string_view>
#include <unordered_map>

#include <switchbench/testbench/monitor.hpp>

#include "monitors/socket_tap.hpp"
#include "scoreboard/assessment.hpp"
#include "scoreboard/evidence.hpp"
#include "scoreboard/invariants.hpp"
#include "statistics/rolling_history.hpp"
#include "statistics/steady_state.hpp"

namespace switchbench::testbench {

namespace {

using Write = tlm::tlm_generic_payload;

std::size_t hash_of_data(const Write& write) {
  return std::hash<std::string_view>{}(
      {reinterpret_cast<const char*>(write.get_data_ptr()), write.get_data_length()});
}

}  // namespace

class Monitor::Impl final : private tlm::tlm_analysis_if<models::PacketEvent> {
 public:
  Impl(Monitor& owner, models::Fabric& fabric, const Setup& setup)
      : setup_(setup),
        slot_(fabric.clock().ticks(Slots(1))),
        router_(fabric.configured_route()),
        ledger_(fabric, instruments_,
                {setup.contract, setup.lossless, fabric.clock().period.to_seconds() * 1e9}),
        history_(ledger_.metrics(), ledger_.histograms(), setup.warmup) {
    for (Port input = 0; input < fabric.in.size(); ++input) {
      SocketTap& tap =
          add_tap("input_", input,
                  {[this, input](Write& write, Ticks time) { enter(input, write, time); }, [] {},
                   [this](Write& write) { accept(write); }, [this](Write& write) { respond(write); }});
      owner.in[input].bind(tap.in);
      tap.out.bind(fabric.in[input]);
    }
    for (Port output = 0; output < fabric.out.size(); ++output) {
      SocketTap& tap = add_tap(
          "output_", output,
          {[this, output](Write& write, Ticks time) { leave(output, write, time); },
           [this] { ledger_.allow_slow_targets(true); }, [this](Write&) { ++environment_.waiting_copies; }});
      fabric.out[output].bind(tap.in);
      tap.out.bind(owner.out[output]);
    }
    fabric.dropped.bind(*this);
  }

  Result result(const std::vector<Prediction>& predictions, const std::vector<Expectation>& limits) {
    ledger_.flush();
    const History history = history_.until(Slots(now() / slot_), ledger_.packet_table().in_flight());
    const Sampling sampling{false, false, setup_.time_scale, {}, setup_.precision};
    Result result;
    result.inputs = static_cast<Port>(ledger_.fabric().in.size());
    result.predicted = predictions;
    result.observed = observe(ledger_, history, sampling);
    result.observed->digest = ledger_.digest();
    result.checks = check_invariants(ledger_, environment_, false);
    if (!sc_core::sc_pending_activity()) result.checks.push_back(check_watchdog(ledger_));
    RunStatus run_status = status_of(assess(ledger_, history, sampling), sampling, "simulate for longer");
    if (setup_.lossless && history.length() >= window_for_time_scale(setup_.time_scale) &&
        backlog_diverges(history)) {
      run_status = {Verdict::unstable, "no steady state", "The queues grow without end."};
      keep_only_rates(*result.observed);
    }
    result.evidence = evidence_of_laws(ledger_);
    score(result, limits, run_status);
    return result;
  }

 private:
  struct Followed {
    std::uint64_t record;  ///< The ledger's id.
    std::uint64_t own_id;  ///< The sender's.
    std::size_t data;
    std::uint64_t address;
    Port output;
    std::uint16_t first_copy;  ///< Not 0 if an earlier fabric made the packet as a copy.
  };
  /// A write that has not had its response.
  struct Request {
    std::uint64_t id;  ///< In the fabric.
    std::uint64_t own_id;
    std::uint16_t copies;
    std::unique_ptr<PacketExtension> lent;
  };

  SocketTap& add_tap(const std::string& side, Port port, SocketTap::Hooks hooks) {
    return *taps_.emplace_back(
        std::make_unique<SocketTap>((side + std::to_string(port)).c_str(), std::move(hooks)));
  }

  void mark_if_due() { history_.mark_if_due(Slots(now() / slot_), ledger_.packet_table().in_flight()); }

  void enter(Port input, Write& write, Ticks time) {
    const auto outputs = static_cast<Port>(ledger_.fabric().out.size());
    const auto* own = write.get_extension<PacketExtension>();
    PacketExtension passed_on;
    PacketTag& tag = passed_on.tag = own != nullptr ? own->tag : PacketTag{0, time};
    const std::uint64_t own_id = tag.id;
    while (tag.id == 0 || packets_.count(tag.id) != 0) tag.id = --lent_id_;
    if (router_.route(write, &passed_on, outputs, outputs) != tlm::TLM_OK_RESPONSE) return;
    const Port output = router_.output_of(write);
    mark_if_due();
    Request request{tag.id, own_id, tag.fanout,
                    own == nullptr ? std::make_unique<PacketExtension>() : nullptr};
    if (request.lent) write.set_extension(request.lent.get());
    write.get_extension<PacketExtension>()->tag = tag;
    // A slotted fabric decides a cycle into the slot, on all that came before then.
    if (setup_.contract.slotted && time % slot_ < ledger_.fabric().clock().period.value())
      time -= time % slot_;
    const std::uint64_t record = ledger_
                                     .open({0, tag.length, static_cast<std::uint16_t>(input),
                                            static_cast<std::uint16_t>(output), tag.fanout},
                                           time)
                                     .id;
    packets_[tag.id] = {record, own_id, hash_of_data(write), write.get_address(), output, tag.copy};
    environment_.waiting_copies += tag.fanout;
    requests_[&write] = std::move(request);
  }

  /// Restores the tag's own id, since the sender may reuse its payload once the write is accepted.
  void accept(Write& write) {
    const auto found = requests_.find(&write);
    if (found == requests_.end()) return;
    environment_.waiting_copies -= found->second.copies;
    write.get_extension<PacketExtension>()->tag.id = found->second.own_id;
    if (found->second.lent) write.clear_extension<PacketExtension>();
  }

  void respond(const Write& write) {
    const auto request = requests_.extract(&write);
    if (!request || write.is_response_ok()) return;
    if (const auto packet = packets_.extract(request.mapped().id)) ledger_.withdraw(packet.mapped().record);
  }

  void leave(Port output, Write& write, Ticks time) {
    mark_if_due();
    --environment_.waiting_copies;
    auto* extension = write.get_extension<PacketExtension>();
    const auto packet = extension != nullptr ? packets_.find(extension->tag.id) : packets_.end();
    if (packet == packets_.end())
      return ledger_.note_breach("uniqueness", time, "a write left without the tag of a packet in flight");
    const Followed& followed = packet->second;
    if (hash_of_data(write) != followed.data)
      ledger_.note_breach("integrity", time, "a packet left with other data than it came with");
    extension->tag.id = followed.own_id;
    const auto copy = static_cast<std::uint16_t>(extension->tag.copy - followed.first_copy);
    std::uint64_t address = write.get_address();
    if (ledger_.fabric().configured_route()) {
      if (address != followed.address)
        ledger_.note_breach("routing", time, "a routed packet left with another address than it came with");
      address = (followed.output + copy) % ledger_.fabric().out.size();  // the ledger's addresses are outputs
    }
    ledger_.depart(followed.record, copy, output, address, time);
    if (!ledger_.holds(followed.record)) packets_.erase(packet);
  }

  void write(const models::PacketEvent& drop) override {
    const auto packet = packets_.find(drop.id);
    models::PacketEvent event = drop;
    event.id = 0;
    if (packet != packets_.end()) {
      event.id = packet->second.record;
      event.first_copy -= packet->second.first_copy;
    }
    ledger_.on_drop(event);
    if (packet != packets_.end() && !ledger_.holds(event.id)) packets_.erase(packet);
  }

  Setup setup_;
  Ticks slot_;
  PacketPool router_;  // stores nothing; checks and routes writes as a fabric does
  Instruments instruments_;
  Ledger ledger_;
  Environment environment_;
  RollingHistory history_;
  std::vector<std::unique_ptr<SocketTap>> taps_;
  std::unordered_map<std::uint64_t, Followed> packets_;  // by their id in the fabric
  std::unordered_map<const Write*, Request> requests_;
  std::uint64_t lent_id_ = 0;  // for packets without a unique id; counts down from 2^64
};

Monitor::Monitor(const sc_core::sc_module_name& name, models::Fabric& fabric, const Setup& setup)
    : sc_module(name),
      in("in", fabric.in.size()),
      out("out", fabric.out.size()),
      impl_(std::make_unique<Impl>(*this, fabric, setup)) {}

Monitor::~Monitor() = default;

Result Monitor::result(const std::vector<Prediction>& predictions, const std::vector<Expectation>& limits) {
  return impl_->result(predictions, limits);
}

}  // namespace switchbench::testbench
