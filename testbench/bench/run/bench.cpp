#include "run/bench.hpp"

#include <algorithm>

#include "toml/words.hpp"
#include "traffic/source_cycles.hpp"

namespace switchbench::testbench {
namespace {

/// Draining gives up after this long without any packet leaving or being dropped.
constexpr Slots drain_timeout{1'000'000};

/// The packets in flight at which a run stops, to bound its memory. The limit is higher where a large backlog
/// need not mean overload.
std::uint64_t max_backlog(const Plan& plan) {
  const std::uint64_t flows =
      plan.contract.queue_per_flow ? std::uint64_t{plan.config.inputs} * plan.config.outputs : 0;
  const bool patient = plan.traffic.time_scale > 100 || !plan.traffic.has_load() || !plan.lossless() ||
                       flows != 0 || plan.traffic.has_flows();
  return (patient ? 2'000'000 : 250'000) + 512 * std::uint64_t{plan.config.inputs} + 10 * flows;
}

/// The clock period as the user gave it. The Clock's own is rounded to SystemC's resolution.
double period_ns(const Plan& plan) { return number_at(plan.scenario.resolved(), "clock.period_ns"); }

/// Whether all packets are certain to be of one class. Traces, flows and users' sources may use classes whose
/// share is 0.
bool has_lone_class(const Traffic& traffic) {
  const auto is_used = [](double share) { return share > 0; };
  return traffic.arrivals != Arrivals::trace && !traffic.has_flows() &&
         std::count_if(traffic.classes.begin(), traffic.classes.end(), is_used) == 1;
}

std::vector<analytic::Architecture> stages_of(const Plan& plan, models::Fabric& fabric,
                                              const Instruments& instruments) {
  if (plan.like && !plan.like->has_laws) return {};
  const std::vector<models::SlottedFabric*> nodes = fabric.nodes();
  const bool shows_cells = nodes.size() == 1 && nodes[0]->moves_cells();
  if (plan.has_sizes() && !shows_cells) {
    if (!plan.like) return {};
    plan.scenario.reject("like.kind",
                         "the laws follow cells, and the fabric under test shows only whole packets");
  }
  std::vector<analytic::Architecture> stages =
      plan.like ? plan.like->architecture(plan.contract, plan.traffic, plan.config.clock)
                : plan.design->architecture();
  const bool hands_over =
      instruments.delay_ends_at_handover || instruments.first_stage_pipeline || plan.config.lines;
  if (stages.size() == 2 && !hands_over) {
    if (!plan.like) return {};
    plan.scenario.reject("like.kind",
                         "this architecture has two stages, and the fabric under test does not say when a "
                         "packet passes between them");
  }
  if (stages.size() == 1 && instruments.delay_ends_at_handover)
    plan.scenario.reject(
        "like.kind", "the fabric's delay ends before an output queue that this architecture does not have");
  for (analytic::Architecture& stage : stages) stage.lone_class = has_lone_class(plan.traffic);
  return carrying(std::move(stages), plan.config, plan.has_sizes());
}

std::optional<ClassMetrics::Setup> class_metrics_of(const Plan& plan, const BuiltFabric& fabric) {
  if (!plan.has_class_metrics()) return std::nullopt;
  analytic::services::Switch without_links{plan.config.inputs, plan.config.outputs, plan.traffic.framing};
  without_links.control.resize(plan.config.classes.count);
  return ClassMetrics::Setup{plan.links ? plan.links->promised : without_links,
                             fabric.links,
                             fabric->occupancy_meter(),
                             Slots(plan.traffic.period != 0 ? 2 * plan.traffic.period : 8000),
                             period_ns(plan),
                             plan.has_sizes()};
}

std::optional<FlowMetrics::Setup> flows_of(const Plan& plan, Source& source) {
  auto* flows = dynamic_cast<FlowSource*>(&source);
  if (flows == nullptr) return std::nullopt;
  return FlowMetrics::Setup{flows,
                            plan.links ? plan.links->promised.framing : plan.traffic.framing,
                            plan.config.classes.count,
                            period_ns(plan),
                            plan.links ? plan.links->promised.cable : 0,
                            !plan.contract.has_links};
}

/// A tag with the traffic's greatest fanout and greatest length in cells.
PacketTag widest_tag(const Traffic& traffic) {
  PacketTag tag;
  tag.fanout = static_cast<std::uint16_t>(traffic.fanout.size() - 1);
  tag.cells = static_cast<std::uint16_t>(traffic.longest_in_cells());
  return tag;
}

}  // namespace

BuiltFabric build_fabric(const Plan& plan, Instruments& instruments) {
  try {
    if (!plan.links) return {plan.design->build("fabric", instruments)};
    auto linked = plan.links->build("fabric", *plan.design, plan.config, instruments);
    models::LinkedFabric* links = linked.get();
    return {std::move(linked), links};
  } catch (const models::ConfigError& error) {
    plan.scenario.reject(error.setting(), error.what());
  }
}

Bench::Bench(const Plan& plan, EventObserver on_event)
    : plan_(plan), fabric_(build_fabric(plan, instruments_)) {
  const Clock& clock = fabric_->clock();
  const Contract& contract = plan.contract;
  make_source();
  const bool listens =
      plan.traffic.arrivals == Arrivals::saturated || plan.traffic.own_source || plan.traffic.has_flows();
  ledger_ = std::make_unique<Ledger>(
      *fabric_, instruments_,
      Ledger::Setup{contract, plan.lossless(), period_ns(plan), listens ? source_.get() : nullptr,
                    std::move(on_event), stages_of(plan, *fabric_, instruments_),
                    class_metrics_of(plan, fabric_), flows_of(plan, *source_)});
  ledger_->listen_to(*fabric_);
  if (plan.has_slow_sinks()) ledger_->allow_slow_targets(false);
  sinks_ = std::make_unique<Sinks>(
      "sinks",
      Sinks::Setup{
          contract.beats ? std::vector<double>(plan.config.outputs, 1) : plan.sink_ready, clock,
          fabric_->pipeline(), contract.slotted ? contract.copies_per_slot : 0, plan.config.seed,
          [this](Port output, Ticks time, Ticks until) { ledger_->law_checker().hold(output, time, until); },
          plan.config.lines},
      ledger_.get());
  const auto ends = [this, limit = max_backlog(plan)] {
    swamped_ = ledger_->packet_table().in_flight() > limit;
    if (swamped_ || source_->exhausted()) sc_core::sc_pause();
    return swamped_;
  };
  Driver::Setup driving{plan.config.inputs,      clock, contract.slotted, ledger_.get(),
                        instruments_.every_slot, ends};
  if (ledger_->law_checker().needs_acceptances())
    driving.on_accept = [this](Port input, Ticks time) { ledger_->law_checker().accept(input, time); };
  // Bypass the sockets where possible. A user's source keeps them, since it may ask for what the fabric
  // cannot do, and the sockets answer that with an error.
  if (models::DirectPorts* direct = plan.check_protocol ? nullptr : fabric_->direct()) {
    if (!plan.has_slow_sinks()) direct->deliver_to(*ledger_);
    if (!plan.traffic.own_source && !driving.on_accept && direct->takes(widest_tag(plan.traffic)))
      driving.send_slot = [this, direct](const std::vector<Arrival>& arrivals) {
        ledger_->issue(arrivals, *direct);
      };
  }
  driver_ = std::make_unique<Driver>("driver", *source_, driving);
  connect(driver_->out, fabric_->in, plan.check_protocol ? "input_" : "");
  connect(fabric_->out, sinks_->in, plan.check_protocol ? "output_" : "");
}

void Bench::make_source() {
  const Contract& contract = plan_.contract;
  const Slots pipeline(fabric_->pipeline().count() / fabric_->clock().cycles_per_slot.count() + 1 +
                       contract.packets_an_input);
  const SourceSetup setup{plan_.config.seed,   contract.slotted,     contract.queue_per_flow, pipeline,
                          plan_.config.inputs, plan_.config.outputs, contract.multicast};
  source_ = plan_.make_source(plan_.traffic, setup);
  if (!source_) throw InputError("the function that makes your source returned none");
}

void Bench::connect(OutputSockets& from, InputSockets& to, const std::string& checker_name) {
  for (std::size_t port = 0; port < from.size(); ++port) {
    if (checker_name.empty()) {
      from[port].bind(to[port]);
      continue;
    }
    checkers_.push_back(std::make_unique<ProtocolChecker>((checker_name + std::to_string(port)).c_str()));
    from[port].bind(checkers_.back()->in);
    checkers_.back()->out.bind(to[port]);
  }
}

void Bench::simulate(Slots slots, sc_core::sc_starvation_policy policy) {
  try {
    sc_core::sc_start(to_time(fabric_->clock().ticks(slots)), policy);
  } catch (const sc_core::sc_report& report) {
    const std::string id = report.get_msg_type();
    const std::string prefix = "switchbench/";
    const bool ours = id.rfind(prefix, 0) == 0;
    fault_ = {ours ? id.substr(prefix.size()) : "systemc", (ours ? "" : id + ": ") + report.get_msg()};
  }
  ledger_->flush();
}

void Bench::advance(Slots slots) { simulate(slots, sc_core::SC_RUN_TO_TIME); }

bool Bench::drain(const std::function<bool()>& keep_going) {
  constexpr Slots step{1024};
  driver_->stop();
  Slots idle;
  while (ledger_->packet_table().in_flight() != 0 && sc_core::sc_pending_activity() && idle < drain_timeout) {
    if (fault_ || !keep_going()) return false;
    const std::uint64_t digest = ledger_->digest();
    // The step must reach the next event, or the kernel would not advance.
    simulate(idle_ahead() + step, sc_core::SC_EXIT_ON_STARVATION);
    idle = ledger_->digest() == digest ? idle + step : Slots(0);
  }
  return !fault_;
}

Slots Bench::idle_ahead() const {
  if (!sc_core::sc_pending_activity()) return Slots(0);
  return Slots(sc_core::sc_time_to_pending_activity().value() / fabric_->clock().ticks(Slots(1)));
}

Slots Bench::elapsed() const {
  const Ticks slot = fabric_->clock().ticks(Slots(1));
  return Slots((now() + slot - 1) / slot);
}

Environment Bench::environment() const {
  Environment environment{
      static_cast<std::int64_t>(driver_->waiting_copies()), fault_, {}, plan_.has_slow_sinks()};
  if (checkers_.empty()) return environment;
  environment.checks.push_back({"protocol", [this] {
                                  std::uint64_t total = 0;
                                  for (const auto& checker : checkers_) total += checker->completed();
                                  return std::to_string(total) + " transactions kept the TLM base protocol";
                                }});
  return environment;
}

Sampling Bench::sampling() const {
  const Traffic& traffic = plan_.traffic;
  const Slots for_bursts(
      static_cast<std::uint64_t>(std::min(slots_for_rare_bursts(traffic, rare_states_), 1e18)) /
      plan_.length.pooled_with);
  return {traffic.is_replay(),    traffic.arrivals == Arrivals::saturated,
          plan_.time_scale(),     for_bursts,
          plan_.length.precision, driver_->end_time(),
          rare_states_,           grain_of(traffic)};
}

}  // namespace switchbench::testbench
