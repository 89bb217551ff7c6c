#include "plan/plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include <switchbench/models/random.hpp>
#include <switchbench/testbench/sinks.hpp>

#include "plan/keys.hpp"
#include "plan/like.hpp"
#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::int64_t max_run_slots = 1'000'000'000'000;
constexpr std::int64_t default_port_slots = 400'000'000;
constexpr std::int64_t default_split_port_slots = 10'000'000'000;

const FabricKind& read_kind(Scenario& scenario, const std::vector<FabricKind>& kinds) {
  std::vector<std::string> names;
  for (const FabricKind& kind : kinds) names.push_back(kind.name);
  if (!scenario.has("fabric.kind"))
    scenario.reject("fabric.kind", "this key is required: " + alternatives(names));
  const std::string name = scenario.choice("fabric.kind", names);
  return *std::find_if(kinds.begin(), kinds.end(), [&](const FabricKind& kind) { return kind.name == name; });
}

Port read_ports(Scenario& scenario, const std::string& side) {
  return static_cast<Port>(scenario.integer(scenario.has(side) ? side : "fabric.ports", {1, max_ports}));
}

Clock read_clock(Scenario& scenario) {
  const double period_ns = scenario.number("clock.period_ns", {0.001, 1000}, 1.0);
  const auto cycles = static_cast<std::uint64_t>(scenario.integer("clock.cycles_per_slot", {1, 100'000}, 16));
  return {sc_core::sc_time(period_ns, sc_core::SC_NS), Cycles(cycles)};
}

models::FabricConfig read_config(Scenario& scenario) {
  models::FabricConfig config;
  config.inputs = read_ports(scenario, "fabric.inputs");
  config.outputs = read_ports(scenario, "fabric.outputs");
  config.clock = read_clock(scenario);
  read_buffer({scenario}, config, {"drop", "stall"});
  config.seed = static_cast<std::uint64_t>(
      scenario.integer("run.seed", {0, std::numeric_limits<std::int64_t>::max()}, 1));
  return config;
}

RunLength read_length(Scenario& scenario, const models::FabricConfig& config, bool replay) {
  // Leaves room in SystemC's 64-bit time for a long warm-up and the drain.
  const std::int64_t most = std::min(
      max_run_slots, static_cast<std::int64_t>((std::uint64_t{1} << 60U) / config.clock.ticks(Slots(1))));
  const auto as_slots = [](std::int64_t slots) { return Slots(static_cast<std::uint64_t>(slots)); };

  RunLength length;
  if (const auto slots = scenario.integer_or("run.slots", "auto", {1, most})) length.slots = as_slots(*slots);
  if (const auto slots = scenario.integer_or("run.warmup", "auto", {0, most}))
    length.warmup = as_slots(*slots);
  length.max_slots = as_slots(most);
  if (replay) return length;
  if (scenario.has("run.replications"))
    length.replications = static_cast<std::size_t>(scenario.integer("run.replications", {1, 1000}));
  length.precision = scenario.number("run.precision", {1e-6, 1}, length.slots ? 0.05 : 0.01);
  if (!length.slots) {
    const std::int64_t fallback =
        std::min(most, default_port_slots / std::max(config.inputs, config.outputs));
    length.max_slots = as_slots(scenario.integer("run.max_slots", {1, most}, fallback));
  }
  return length;
}

std::optional<SplittingEffort> read_method(Scenario& scenario, const models::FabricConfig& config) {
  if (!scenario.has("run.method") || scenario.choice("run.method", {"plain", "splitting"}) == "plain")
    return std::nullopt;
  const std::int64_t slots = default_split_port_slots / std::max({config.inputs, config.outputs, Port{16}});
  return SplittingEffort{scenario.number("run.split_precision", {1e-3, 1}, 0.15),
                         static_cast<double>(scenario.integer("run.split_slots", {1, max_run_slots}, slots))};
}

std::vector<Expectation> read_expectations(Scenario& scenario, const FabricKind& kind) {
  std::vector<std::string> metrics = common_metrics();
  metrics.insert(metrics.end(), kind.metrics.begin(), kind.metrics.end());
  const std::string prefix = "expect.";
  std::vector<Expectation> expectations;
  for (const auto& [key, entry] : scenario.entries()) {
    if (key.rfind(prefix, 0) != 0) continue;
    const std::size_t dot = key.find('.', prefix.size());
    const std::string metric = key.substr(prefix.size(), dot - prefix.size());
    const std::string side = dot == std::string::npos ? "" : key.substr(dot + 1);
    if (std::find(metrics.begin(), metrics.end(), metric) == metrics.end()) {
      scenario.reject(key, fmt::format("a run of {} measures no such metric; did you mean {}?", kind.name,
                                       nearest(metric, metrics)));
    }
    if (side != "min" && side != "max") {
      scenario.reject(key, fmt::format("expected limits such as {} = {{ min = 0, max = 20 }}", metric));
    }
    if (expectations.empty() || expectations.back().metric != metric)
      expectations.push_back({metric, {}, {}});
    Expectation& limits = expectations.back();
    (side == "min" ? limits.least : limits.most) = scenario.number(key, {0, 1e300});
    if (limits.least && limits.most && *limits.least > *limits.most) scenario.reject(key, "min is above max");
  }
  return expectations;
}

Stimulus stimulus_of(Scenario& scenario, const models::FabricConfig& config, const OwnSource& source) {
  const std::string key = "traffic.arrivals";
  if (scenario.has(key)) refuse_as_ignored(scenario, key, "the traffic comes from a source of your own");
  scenario.choice(key, {"own"});
  Traffic traffic;
  traffic.arrivals = Arrivals::trace;
  traffic.own_source = true;
  traffic.inputs.resize(config.inputs);
  traffic.routing.assign(config.inputs, std::vector<double>(config.outputs, 1.0 / config.outputs));
  return {traffic, [source](const Traffic& /*traffic*/, const SourceSetup& setup) { return source(setup); }};
}

}  // namespace

Plan make_plan(Scenario scenario, const std::vector<FabricKind>& kinds, const OwnSource& own_source) {
  reject_unknown_keys(scenario, kinds);
  const FabricKind& kind = read_kind(scenario, kinds);
  models::FabricConfig config = read_config(scenario);
  std::vector<double> ready = scenario.by_port("sink.ready", config.outputs, {Sinks::least_ready, 1}, 1.0);
  config.skid_buffers = *std::min_element(ready.begin(), ready.end()) < 1;
  std::unique_ptr<Design> design = kind.configure(scenario, config);
  const Contract contract = design->contract();
  if (contract.beats) config.clock.cycles_per_slot = Cycles(1);
  std::optional<Likeness> like = read_like(scenario, config, contract);
  Contract carried = contract;
  carried.multicast = contract.multicast && (!like || like->design->contract().multicast);
  auto [traffic, make_source, notes] =
      own_source ? stimulus_of(scenario, config, own_source) : read_traffic(scenario, config, carried);
  if (like && like->gap != Cycles(0) && !contract.framed && traffic.mean_beats != 1)
    scenario.reject(
        "like.gap",
        "this design interleaves packets, so a gap can be allowed for only with traffic.beats = 1");
  const RunLength length = read_length(scenario, config, traffic.is_replay());
  const bool check_protocol = scenario.flag("run.check_protocol", false);
  const std::optional<SplittingEffort> splitting = read_method(scenario, config);
  std::vector<Expectation> expectations = read_expectations(scenario, kind);
  reject_unused_keys(scenario, kinds);
  return {std::move(scenario),
          config,
          std::move(design),
          contract,
          std::move(traffic),
          std::move(make_source),
          length,
          check_protocol,
          std::move(expectations),
          std::move(notes),
          std::move(ready),
          std::move(like),
          splitting,
          [kinds, own_source](Scenario other) { return make_plan(std::move(other), kinds, own_source); }};
}

Plan Plan::replication(std::size_t index) const {
  const std::uint64_t seed = index == 0 ? config.seed : models::mix(models::mix(config.seed) + index) >> 1U;
  Scenario alone(scenario.name(), scenario.directory());
  for (const auto& [key, entry] : scenario.entries()) alone.set(key, entry);
  alone.erase("run.replications");
  alone.set("run.seed", {{static_cast<std::int64_t>(seed)}, "run.replications"});
  Plan plan = remake(std::move(alone));
  plan.length.pooled_with = length.replications;
  // A little better than its share, since the pool's interval is itself an estimate.
  plan.length.precision *= 0.8 * std::sqrt(static_cast<double>(length.replications));
  return plan;
}

}  // namespace switchbench::testbench
