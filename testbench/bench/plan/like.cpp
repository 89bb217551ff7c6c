#include "plan/like.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "common/catalog.hpp"
#include "plan/keys.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

void read_own_buffer(Scenario& scenario, models::FabricConfig& config) {
  if (scenario.has("like.buffer")) {
    const auto size = scenario.integer_or("like.buffer", "unlimited", {0, 16'777'216});
    config.buffer = size ? std::optional(static_cast<std::uint32_t>(*size)) : std::nullopt;
  }
  if (config.buffer && scenario.has("like.when_full")) {
    config.when_full = read_option<models::WhenFull>(
        scenario, "like.when_full", {{"drop", models::WhenFull::drop}, {"stall", models::WhenFull::stall}});
  }
}

void require_own_ports(Scenario& scenario, const std::string& key, Port ports) {
  if (scenario.has(key) && scenario.integer(key, {1, max_ports}) != ports)
    scenario.reject(key, fmt::format("the fabric under test has {}", ports));
}

Cycles read_gap(Scenario& scenario, const std::vector<analytic::Architecture>& stages,
                const Contract& contract) {
  if (contract.may_drop)
    scenario.reject("like.kind", "the pins do not show when RTL drops a packet, so no law can judge that");
  if (stages.size() != 1 || stages[0].buffer)
    scenario.reject("like.kind", "RTL can be like an architecture of one stage, with unlimited buffers");
  const Cycles gap(static_cast<std::uint64_t>(scenario.integer("like.gap", {0, 1000}, 0)));
  if (gap != Cycles(0) && stages[0].queues != analytic::Architecture::Queues::fifo)
    scenario.reject("like.gap", "only the laws of a FIFO crossbar allow for a gap");
  return gap;
}

}  // namespace

std::optional<Likeness> read_like(Scenario& scenario, models::FabricConfig config, const Contract& contract) {
  const auto is_like = [](const auto& entry) { return entry.first.rfind("like.", 0) == 0; };
  if (std::none_of(scenario.entries().begin(), scenario.entries().end(), is_like)) return std::nullopt;
  if (!scenario.has("like.kind"))
    scenario.reject("like.kind", "this key is required: the built-in fabric that yours is like");
  const auto configure = read_option<Configure>(scenario, "like.kind",
                                                {{"copy-network", configure_copy_network},
                                                 {"crossbar", configure_crossbar},
                                                 {"crosspoint", configure_crosspoint},
                                                 {"multicast-switch", configure_multicast_switch},
                                                 {"output-buffered", configure_output_buffered},
                                                 {"shared-memory", configure_shared_memory}});
  require_own_ports(scenario, scenario.has("like.inputs") ? "like.inputs" : "like.ports", config.inputs);
  require_own_ports(scenario, scenario.has("like.outputs") ? "like.outputs" : "like.ports", config.outputs);
  read_own_buffer(scenario, config);
  if (configure == configure_crossbar && !scenario.has("like.timing"))
    scenario.set("like.timing", {{std::string(contract.slotted ? "slotted" : "unslotted")},
                                 scenario.entries().at("like.kind").where});

  // This design is never built, so give its control loop more cycles than any scheduler needs.
  config.clock.cycles_per_slot = Cycles(1U << 22U);
  config.waves = nullptr;
  std::unique_ptr<Design> like = configure({scenario, "like"}, config);
  for (const char* key : {"like.rtl", "like.router_rtl"}) {
    if (scenario.resolved().count(key) != 0 &&
        !scenario.choices(key, {"running-adder", "banyan", "arbiter"}).empty())
      scenario.reject(key, "[like] names an architecture, and builds nothing");
  }

  const Contract promised = like->contract();
  if (promised.slotted != contract.slotted)
    scenario.reject("like.kind", "only one of this architecture and the fabric under test works in slots");
  if (promised.packed_outputs != contract.packed_outputs)
    scenario.reject("like.kind",
                    "a copy network's copies leave by any output, so only a copy network is like one");
  const bool has_laws = !scenario.has("like.laws") || scenario.flag("like.laws", true);
  if (!has_laws && !scenario.has("like.within"))
    scenario.reject("like.laws", "without its laws only the twin judges the fabric; set like.within");
  const Cycles gap = contract.beats ? read_gap(scenario, like->architecture(), contract) : Cycles(0);
  const char* no_twin = gap != Cycles(0) ? "no built-in fabric rests between packets"
                        : contract.beats && config.skid_buffers
                            ? "a slow receiver's effect depends on registers that only the RTL has"
                            : nullptr;
  std::optional<double> within;
  // A built-in scenario's like.within is ignored if the user's changes leave the run without a twin.
  if (scenario.has("like.within") && (no_twin == nullptr || !scenario.entries().at("like.within").optional)) {
    if (no_twin != nullptr)
      scenario.reject("like.within", fmt::format("this run has no twin, since {}; remove this key", no_twin));
    within = scenario.number("like.within", {1e-6, 1});
  }
  return Likeness{std::move(like), gap, no_twin == nullptr, within, has_laws};
}

Scenario twin_scenario(const Scenario& scenario, const Contract& contract, const Clock& clock,
                       Cycles cycles) {
  Scenario twin(scenario.name(), scenario.directory());
  const std::vector<Key> common = common_keys();
  for (auto [key, entry] : scenario.entries()) {
    const std::string table = key.substr(0, key.find('.'));
    const auto is_it = [&key = key](const Key& known) { return known.name == key; };
    if (table == "fabric" && std::none_of(common.begin(), common.end(), is_it)) continue;
    entry.optional = entry.optional || table == "fabric";
    if (is_among(table, "fabric traffic sink") || key == "run.seed")
      twin.set(key == "traffic.beats" ? "traffic.cells" : key, entry);
  }
  const std::string like = "like.";
  for (const auto& [key, value] : scenario.resolved()) {
    if (key.rfind(like, 0) == 0 && !is_among(key, "like.gap like.laws like.within"))
      twin.set("fabric." + key.substr(like.size()), {value, "[like]"});
  }
  if (contract.framed && twin.has("traffic.cells") && !twin.has("fabric.switching"))
    twin.set("fabric.switching", {{std::string("packet")}, "[like]", true});
  const double slot_ns = to_time(clock.ticks(Slots(1))).to_seconds() * 1e9;
  twin.set("clock.cycles_per_slot", {{static_cast<std::int64_t>(cycles.count())}, "[like]"});
  twin.set("clock.period_ns", {{slot_ns / static_cast<double>(cycles.count())}, "[like]"});
  return twin;
}

std::vector<analytic::Architecture> Likeness::architecture(const Contract& contract, const Traffic& traffic,
                                                           const Clock& clock) const {
  using analytic::Architecture;
  std::vector<Architecture> stages = design->architecture();
  const bool locks = contract.framed && traffic.mean_beats != 1;
  if (!locks && gap == Cycles(0)) return stages;
  Architecture& stage = stages.front();
  if (stage.queues != Architecture::Queues::fifo) {
    // An output stays with one input for a whole packet, so turns are not taken beat by beat.
    stage.turns = Architecture::Turns::any;
    stage.choice = Architecture::Choice::any;
  } else {
    stage.slotted = false;
    stage.gap = static_cast<std::int64_t>(clock.ticks(gap));
  }
  return stages;
}

}  // namespace switchbench::testbench
