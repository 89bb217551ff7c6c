#include "sizing/question.hpp"

#include <numeric>

#include "plan/plan.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

/// A stand-in period for evenly spaced inputs, which need not have a common one: 64 packets of the slowest.
std::int64_t nominal_period(const Traffic& traffic) {
  double slots = 1024;
  for (const double rate : traffic.packet_rates()) {
    if (rate > 0) slots = std::max(slots, 64 / rate);
  }
  return static_cast<std::int64_t>(std::min(slots, 1e9));
}

constexpr Size largest_buffer = Size{1} << 24U;

/// Throws InputError if the switches hold packets back where others would drop them.
void require_loss(const Plan& plan, bool is_network) {
  const Scenario& scenario = plan.scenario;
  const std::string table = switch_table(scenario);
  const std::string instead = "; `switchbench sweep` shows what a size does for delay and throughput";
  if (scenario.peek_word(table + "queues") == "vc")
    scenario.reject(table + "queues",
                    "virtual channels never drop, so there is no loss to size by" + instead);
  if (is_network && is_among(scenario.peek_word("fabric.flow_control"), "credit pause")) {
    scenario.reject(
        "fabric.flow_control",
        "with flow control a network has no loss to size by, once its nodes hold what their links may send" +
            instead);
  }
  if (plan.lossless()) scenario.reject(table + "when_full", "a fabric that stalls has no loss to size by");
}

}  // namespace

Question::Question(Scenario scenario, double loss, const std::vector<FabricKind>& kinds)
    : target(loss), scenario_(std::move(scenario)), kinds_(kinds) {
  for (const auto& [key, entry] : std::map(scenario_.entries())) {
    const bool length = key == "run.slots" || key == "run.max_slots" || key == "run.precision" ||
                        key == "run.replications" || key == "run.method" || key.rfind("run.split_", 0) == 0;
    if (length || key.rfind("expect.", 0) == 0) scenario_.erase(key);
  }
  const auto accepts = [&](Size size) {
    try {
      static_cast<void>(plan(size));
      return true;
    } catch (const InputError&) {
      return false;
    }
  };
  const std::optional<Size> least = least_size(accepts, {0, largest_buffer}, 0);
  const Plan first = plan(least.value_or(1));  // If no size is accepted, this throws the reason.
  const std::optional<Size> refused =
      least_size(std::not_fn(accepts), {*least, largest_buffer}, largest_buffer);
  sizes = {*least, refused.value_or(largest_buffer + 1) - 1};
  network = node_buffers(first.scenario);
  require_loss(first, network.has_value());
  if (first.traffic.arrivals == Arrivals::saturated)
    scenario_.reject("traffic.arrivals", "saturated sources offer no load to size a buffer for");
  period = static_cast<std::int64_t>(first.traffic.period);
  if (first.traffic.is_deterministic()) period = nominal_period(first.traffic);
  // A packet may be dropped up to `flight` slots after it was offered, and a run must be long enough to see
  // that.
  if (network) flight = network->longest_flight;
  if (period != 0) period *= 1 + flight / period;
  replay = first.traffic.is_deterministic() || first.traffic.arrivals == Arrivals::trace ||
           (first.flows && !first.flows->is_random(first.traffic));
  // A replay needs no warm-up, except that a loss ratio of periodic traffic is too low until the links have
  // filled.
  if (replay) scenario_.set("run.warmup", {{period != 0 && target != 0 ? flight : 0}, "size"});
  if (target == 0 && !replay) {
    throw InputError(
        "--loss 0 is for traffic that is not random: a trace; an incast or all-to-all with no background "
        "load, one class and a fixed order; or constant arrivals of one size and class, with one output for "
        "each input. This traffic is random, so give a target such as --loss 1e-9");
  }
  const std::vector<double> rates = first.traffic.packet_rates();
  packet_rate = std::accumulate(rates.begin(), rates.end(), 0.0);
  time_scale = first.traffic.time_scale;
  burst = period != 0 ? 1 : std::max(time_scale, 1.0);  // Periodic losses are not random clumps.
  rare_states = rare_groups(first.traffic);
  slots_for_bursts = slots_for_rare_bursts(first.traffic, rare_states);
  if (first.config.lines) cell_bytes = first.config.lines->cell_bytes;
  seed_ = first.config.seed;
  ports = network ? network->ports : std::max(first.config.inputs, first.config.outputs);
}

Plan Question::plan(std::optional<Size> buffer) const {
  Scenario scenario = scenario_;
  scenario.set(key(), {buffer ? Value{*buffer} : Value{std::string("unlimited")}, "size"});
  if (!buffer) {
    for (const char* name : {"when_full", "policy", "alpha"}) scenario.erase(switch_table(scenario) + name);
  }
  return make_plan(std::move(scenario), kinds_);
}

Plan Question::plan(const Run& run) const {
  Question asked = *this;
  const auto set = [&](const char* key, Value value) {
    asked.scenario_.set(key, {std::move(value), "size"});
  };
  if (run.slots) {
    set("run.slots", {*run.slots});
    set("run.precision", {1.0});  // The precision of delay does not matter here.
  }
  if (run.replications > 1) set("run.replications", {run.replications});
  if (run.other_seed != 0) set("run.seed", {static_cast<std::int64_t>(seed_) ^ run.other_seed});
  return asked.plan(run.buffer);
}

}  // namespace switchbench::testbench
