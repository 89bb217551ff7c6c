#include "plan/plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include <switchbench/models/random.hpp>
#include <switchbench/testbench/sinks.hpp>

#include "common/catalog.hpp"
#include "links/keys.hpp"
#include "monitors/class_metrics.hpp"
#include "monitors/flow_metrics.hpp"
#include "plan/keys.hpp"
#include "plan/like.hpp"
#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::int64_t max_run_slots = 1'000'000'000'000;
constexpr std::int64_t default_port_slots = 400'000'000;

Port read_ports(Scenario& scenario, const FabricKind& kind, const std::string& side) {
  return static_cast<Port>(
      scenario.integer(scenario.has(side) ? side : "fabric.ports", {1, kind.most_ports}));
}

void read_clock(Scenario& scenario, const FabricKind& kind, models::FabricConfig& config) {
  const Cycles cycles(
      static_cast<std::uint64_t>(scenario.integer("clock.cycles_per_slot", {1, 100'000}, 16)));
  const double line_period_ns =
      std::clamp(read_lines(scenario, kind, cycles, config).value_or(1), 0.001, 1000.0);
  const double period_ns = scenario.number("clock.period_ns", {0.001, 1000}, line_period_ns);
  config.clock = {sc_core::sc_time(period_ns, sc_core::SC_NS), cycles};
  // The default resolution rounds by half a picosecond at most, but a user's program may have set another.
  if (std::abs(config.clock.period.to_seconds() * 1e9 - period_ns) >= 0.001)
    scenario.reject("clock.period_ns",
                    fmt::format("SystemC's time resolution of {} cannot hold {:g} ns; set it to 1 ps",
                                sc_core::sc_get_time_resolution().to_string(), period_ns));
}

models::FabricConfig read_config(Scenario& scenario, const FabricKind& kind) {
  models::FabricConfig config;
  config.inputs = read_ports(scenario, kind, "fabric.inputs");
  config.outputs = read_ports(scenario, kind, "fabric.outputs");
  read_clock(scenario, kind, config);
  read_classes(scenario, kind, config);
  read_buffer({scenario}, config, {"drop", "stall"});
  config.seed = static_cast<std::uint64_t>(
      scenario.integer("run.seed", {0, std::numeric_limits<std::int64_t>::max()}, 1));
  return config;
}

RunLength read_length(Scenario& scenario, const models::FabricConfig& config, const Traffic& traffic) {
  // Leaves room in SystemC's 64-bit time for a long warm-up and the drain.
  const std::int64_t most = std::min(
      max_run_slots, static_cast<std::int64_t>((std::uint64_t{1} << 60U) / config.clock.ticks(Slots(1))));
  const auto as_slots = [&](std::int64_t slots) {
    return in_whole_periods(Slots(static_cast<std::uint64_t>(slots)), traffic);
  };

  RunLength length;
  if (const auto slots = scenario.integer_or("run.slots", "auto", {1, most})) length.slots = as_slots(*slots);
  if (const auto slots = scenario.integer_or("run.warmup", "auto", {0, most}))
    length.warmup = as_slots(*slots);
  length.max_slots = as_slots(most);
  if (traffic.is_replay()) return length;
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
  const std::int64_t slots = default_split_slots(std::max(config.inputs, config.outputs));
  return SplittingEffort{scenario.number("run.split_precision", {1e-3, 1}, 0.15),
                         static_cast<double>(scenario.integer("run.split_slots", {1, max_run_slots}, slots))};
}

std::vector<Expectation> read_expectations(Scenario& scenario, const FabricKind& kind, std::size_t classes,
                                           bool has_class_metrics) {
  std::vector<std::string> metrics = common_metrics();
  metrics.insert(metrics.end(), kind.metrics.begin(), kind.metrics.end());
  for (const std::vector<std::string>& more : {ClassMetrics::metric_names(), FlowMetrics::metric_names()}) {
    if (has_class_metrics) metrics.insert(metrics.end(), more.begin(), more.end());
  }
  for (const std::string& metric : std::vector(metrics)) {
    for (std::size_t index = 0; classes > 1 && index < classes; ++index)
      metrics.push_back(of_class(index, metric));
  }
  const std::string prefix = "expect.";
  std::vector<Expectation> expectations;
  for (const auto& [key, entry] : scenario.entries()) {
    if (key.rfind(prefix, 0) != 0) continue;
    const std::string own = split_class(key.substr(prefix.size())).second;
    const std::size_t dot = key.find('.', key.size() - own.size());
    const std::string metric = key.substr(prefix.size(), dot - prefix.size());
    const std::string side = dot == std::string::npos ? "" : key.substr(dot + 1);
    if (std::find(metrics.begin(), metrics.end(), metric) == metrics.end()) {
      scenario.reject(key, fmt::format("a run of {} measures no such metric{}", kind.name,
                                       did_you_mean(metric, metrics)));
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

/// The stimulus for a user's own source. Nothing is known of its traffic, so it is treated like a trace.
Stimulus stimulus_of(Scenario& scenario, const models::FabricConfig& config, const OwnSource& source) {
  const std::string key = "traffic.arrivals";
  if (scenario.has(key)) refuse_as_ignored(scenario, key, "the traffic comes from a source of your own");
  scenario.choice(key, {"own"});
  Traffic traffic;
  traffic.arrivals = Arrivals::trace;
  traffic.own_source = true;
  traffic.inputs.resize(config.inputs);
  traffic.routing.assign(config.inputs, std::vector<double>(config.outputs, 1.0 / config.outputs));
  traffic.framing = framing_of(config);
  std::vector<std::string> notes;
  if (config.lines) read_bytes(scenario, traffic, notes);  // sets the largest packet it may send
  if (!config.lines && scenario.has("traffic.cells"))
    read_beats(scenario, "traffic.cells", traffic);  // sets the longest packet it may send
  return {traffic, [source](const Traffic& /*traffic*/, const SourceSetup& setup) { return source(setup); }};
}

/// Whether an input may be offered several packets in a slot, among which its sender then chooses.
bool may_crowd(const Traffic& traffic) {
  return traffic.arrivals != Arrivals::bernoulli && traffic.arrivals != Arrivals::bursty &&
         traffic.arrivals != Arrivals::saturated;
}

/// Reads the fabric, its links and the traffic, in an order set by what each needs from the others.
void read_switch(Plan& plan, const FabricKind& kind, const std::vector<FabricKind>& kinds,
                 const OwnSource& own_source, const OpenWaves& open_waves) {
  Scenario& scenario = plan.scenario;
  models::FabricConfig& config = plan.config;
  const auto read_stimulus = [&](const Contract& carried) {
    Stimulus stimulus =
        own_source ? stimulus_of(scenario, config, own_source) : read_traffic(scenario, config, carried);
    std::tie(plan.traffic, plan.make_source, plan.notes, plan.flows) =
        std::tie(stimulus.traffic, stimulus.make_source, stimulus.notes, stimulus.flows);
  };
  // With Ethernet lines the traffic comes first, since its largest packet sizes the links. Such a fabric has
  // the default contract, so the traffic need not wait for the design.
  if (config.lines) read_stimulus({});
  const std::uint32_t largest = config.lines ? plan.traffic.bytes.back().first : longest_in_cells(scenario);
  if (largest > 1 && !kind.has_lines)
    scenario.reject("traffic.cells", "this fabric takes packets of one cell only");
  const models::LinkConfig links =
      kind.compose ? models::LinkConfig() : read_links(scenario, kind, largest, config);
  if (open_waves) config.waves = open_waves(config.clock);
  plan.design =
      kind.compose ? kind.compose(scenario, config, kinds, largest) : kind.configure(scenario, config);
  Contract& contract = plan.contract = plan.design->contract();
  contract.multicast = contract.multicast && largest == 1;
  if (contract.beats) config.clock.cycles_per_slot = Cycles(1);
  plan.like = read_like(scenario, config, contract);
  Contract carried = contract;
  carried.multicast = contract.multicast && (!plan.like || plan.like->design->contract().multicast);
  if (!config.lines) read_stimulus(carried);

  const bool orders_classes = config.classes.count > 1 && (may_crowd(plan.traffic) || !contract.slotted);
  const bool needs_senders = !contract.has_links && (largest != 1 || orders_classes);
  if (links.delay == Slots(0) && config.classes.lossless == 0 && !needs_senders) return;
  if (!contract.slotted || contract.beats) {
    scenario.reject("fabric.kind",
                    "links, classes and packets of several cells need a slotted fabric: not a whole switch "
                    "in RTL, or a crossbar without slots");
  }
  plan.links = std::make_unique<LinkPlan>(scenario, *plan.design, config, links, largest);
  contract.unlimited_queue = true;
  if (plan.links->promised.lossless) contract.lossless_classes = config.classes.lossless;
  contract.may_drop = contract.may_drop ||
                      (plan.links->drops_at_inputs && (never_drops(config) || !plan.links->enough_headroom));
}

}  // namespace

Plan make_plan(Scenario given, const std::vector<FabricKind>& kinds, const OwnSource& own_source,
               const OpenWaves& open_waves) {
  reject_unknown_keys(given, kinds);
  const FabricKind& kind = read_kind(given, kinds);
  Plan plan(std::move(given));
  Scenario& scenario = plan.scenario;
  if (kind.prepare) kind.prepare(scenario);
  plan.config = read_config(scenario, kind);
  plan.sink_ready = scenario.by_port("sink.ready", plan.config.outputs, {Sinks::least_ready, 1}, 1.0);
  plan.config.skid_buffers = plan.has_slow_sinks();
  read_switch(plan, kind, kinds, own_source, open_waves);
  if (plan.like && plan.like->gap != Cycles(0) && !plan.contract.framed && plan.traffic.mean_beats != 1)
    scenario.reject(
        "like.gap",
        "this design interleaves packets, so a gap can be allowed for only with traffic.beats = 1");
  plan.length = read_length(scenario, plan.config, plan.traffic);
  plan.check_protocol = scenario.flag("run.check_protocol", false);
  plan.splitting = read_method(scenario, plan.config);
  if (const auto rtl = scenario.resolved().find("fabric.rtl");
      plan.splitting && rtl != scenario.resolved().end() && to_toml(rtl->second) != "[]") {
    plan.notes.emplace_back(
        "Splitting uses the models of the blocks in fabric.rtl, with the RTL's latency, since RTL cannot be "
        "copied. Only the plain run holds the RTL to them.");
  }
  plan.expectations = read_expectations(scenario, kind, plan.config.classes.count, plan.has_class_metrics());
  reject_unused_keys(scenario, kinds);
  plan.remake = [kinds, own_source](Scenario other) {
    return make_plan(std::move(other), kinds, own_source);
  };
  plan.remake_built_in = [own_source](Scenario other) {
    return make_plan(std::move(other), built_in_kinds(), own_source);
  };
  return plan;
}

std::int64_t default_split_slots(std::int64_t ports) {
  return 10'000'000'000 / std::max<std::int64_t>(ports, 16);
}

Slots in_whole_periods(Slots slots, const Traffic& traffic) {
  const std::uint64_t period = std::max<std::uint64_t>(traffic.period, 1);
  return Slots((slots.count() + period - 1) / period * period);
}

Plan Plan::replication(std::size_t index) const {
  const std::uint64_t seed = index == 0 ? config.seed : models::mix(models::mix(config.seed) + index) >> 1U;
  Scenario alone(scenario.name(), scenario.directory());
  for (const auto& [key, entry] : scenario.entries()) alone.set(key, entry);
  alone.erase("run.replications");
  alone.set("run.seed", {{static_cast<std::int64_t>(seed)}, "run.replications"});
  Plan plan = remake(std::move(alone));
  plan.length.pooled_with = length.replications;
  // The mean of n replications needs each only to sqrt(n) times the precision. The factor 0.8 is a margin,
  // since the pooled interval is itself an estimate.
  plan.length.precision *= 0.8 * std::sqrt(static_cast<double>(length.replications));
  return plan;
}

}  // namespace switchbench::testbench
