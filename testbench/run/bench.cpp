#include "run/bench.hpp"

#include <algorithm>

namespace switchbench::testbench {
namespace {

/// How long a fabric that holds packets may stay busy without letting one go.
constexpr Slots patience{1'000'000};

/// Bounds an overloaded run's memory. It is generous where a large backlog need not mean overload.
std::uint64_t max_backlog(const Plan& plan) {
  const std::uint64_t flows =
      plan.contract.queue_per_flow ? std::uint64_t{plan.config.inputs} * plan.config.outputs : 0;
  const bool patient =
      plan.traffic.time_scale > 100 || !plan.traffic.has_load() || !plan.lossless() || flows != 0;
  return (patient ? 2'000'000 : 250'000) + 512 * std::uint64_t{plan.config.inputs} + 10 * flows;
}

/// As the user gave it. The clock's own is rounded to SystemC's resolution.
double period_ns(const Plan& plan) {
  const Value& period = plan.scenario.resolved().at("clock.period_ns");
  const auto* whole = std::get_if<std::int64_t>(&period.data);
  return whole != nullptr ? static_cast<double>(*whole) : std::get<double>(period.data);
}

std::unique_ptr<models::Fabric> build(const Plan& plan, Instruments& instruments) {
  try {
    return plan.design->build("fabric", instruments);
  } catch (const models::ConfigError& error) {
    plan.scenario.reject(error.setting(), error.what());
  }
}

}  // namespace

Bench::Bench(const Plan& plan, EventObserver on_event) : fabric_(build(plan, instruments_)) {
  const Clock& clock = fabric_->clock();
  const Slots pipeline(fabric_->pipeline().count() / clock.cycles_per_slot.count() + 1);
  source_ = plan.make_source(
      plan.traffic, {plan.config.seed, plan.contract.slotted, plan.contract.queue_per_flow, pipeline});
  Source* saturated = plan.traffic.arrivals == Arrivals::saturated ? source_.get() : nullptr;
  monitor_ = std::make_unique<Monitor>(
      "monitor", *fabric_, instruments_,
      Monitor::Setup{plan.contract, plan.lossless(), saturated, std::move(on_event)});
  driver_ =
      std::make_unique<Driver>("driver", *source_, *monitor_,
                               Driver::Setup{plan.config.inputs, clock.ticks(Slots(1)), plan.contract.slotted,
                                             max_backlog(plan), instruments_.every_slot});
  connect(driver_->out, fabric_->in, plan.check_protocol ? "input_" : "");
  connect(fabric_->out, monitor_->in, plan.check_protocol ? "output_" : "");

  metrics_ = monitor_->tallies().metrics(clock, period_ns(plan), fabric_->pipeline(), plan.contract.multicast,
                                         instruments_.delay_ends_at_handover.has_value());
  metrics_.insert(metrics_.end(), instruments_.metrics.begin(), instruments_.metrics.end());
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
  monitor_->flush();
}

void Bench::advance(Slots slots) { simulate(slots, sc_core::SC_RUN_TO_TIME); }

bool Bench::drain(const std::function<bool()>& keep_going) {
  constexpr Slots step{1024};
  driver_->stop();
  Slots idle;
  while (monitor_->book().in_flight() != 0 && sc_core::sc_pending_activity() && idle < patience) {
    if (fault_ || !keep_going()) return false;
    const std::uint64_t digest = monitor_->digest();
    // Never less than the way to the next event, or the kernel would not move.
    simulate(idle_ahead() + step, sc_core::SC_EXIT_ON_STARVATION);
    idle = monitor_->digest() == digest ? idle + step : Slots(0);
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

std::optional<std::size_t> Bench::find_metric(std::string_view name) const {
  for (std::size_t index = 0; index < metrics_.size(); ++index) {
    if (metrics_[index].name == name && !metrics_[index].port) return index;
  }
  return std::nullopt;
}

std::uint64_t Bench::checked_transactions() const {
  std::uint64_t total = 0;
  for (const auto& checker : checkers_) total += checker->completed();
  return total;
}

}  // namespace switchbench::testbench
