#include "links/keys.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "common/configuration.hpp"
#include "keys/quantity.hpp"
#include "links/pause_keys.hpp"
#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"
#include "traffic/sizes.hpp"

namespace switchbench::testbench {
namespace {

using models::FlowControl;

constexpr std::int64_t most_delay = 100'000;
constexpr double ns_a_metre = 5;

/// A user's own fabric may have had a key of the same name first, and then it stays that fabric's.
bool is_own(const FabricKind& kind, const std::string& key) {
  return std::any_of(kind.keys.begin(), kind.keys.end(), [&](const Key& own) { return own.name == key; });
}

bool is_given(const Scenario& scenario, const FabricKind& kind, const std::string& key) {
  return scenario.has(key) && !is_own(kind, key);
}

void to_cells(const Scenario& scenario, const std::string& key, std::optional<std::uint32_t> cell_bytes,
              Value& size) {
  if (auto* list = std::get_if<Value::List>(&size.data)) {
    for (Value& item : *list) to_cells(scenario, key, cell_bytes, item);
  }
  const auto* text = std::get_if<std::string>(&size.data);
  if (text == nullptr) return;
  if (cell_bytes) refuse_ambiguous_bytes(scenario, key, *text);
  if (const std::string as_cells = how_to_write(*text, Dimension::capacity); cell_bytes && !as_cells.empty())
    scenario.reject(
        key, fmt::format("\"{0}\" is ambiguous{1} for cells, and {0}B or {0}iB for bytes", *text, as_cells));
  const std::optional<double> bytes = measure(*text, Dimension::bytes);
  if (!bytes) return;
  if (!cell_bytes) scenario.reject(key, "a size in bytes needs fabric.cell_bytes and fabric.port_gbps");
  size = {std::floor(*bytes / *cell_bytes)};
}

void read_control(Scenario& scenario, std::uint32_t classes, models::LinkConfig& links) {
  const std::string key = "fabric.flow_control";
  const std::vector<std::string> words = {"none", "credit", "pause", "pfc"};
  const std::vector<std::string> chosen = scenario.is_list(key)
                                              ? scenario.choices(key, words)
                                              : std::vector(classes, scenario.choice(key, words));
  if (chosen.size() != classes)
    scenario.reject(key, fmt::format("expected one word, or a list of {}, one a class; this list has {}",
                                     classes, chosen.size()));
  for (std::uint32_t index = 0; index < classes; ++index)
    links.control[index] = chosen[index] == "none"     ? FlowControl::none
                           : chosen[index] == "credit" ? FlowControl::credit
                                                       : FlowControl::pause;
}

void read_delay(Scenario& scenario, const models::FabricConfig& config, models::LinkConfig& links) {
  links.delay = Slots(static_cast<std::uint64_t>(scenario.integer("fabric.link_delay", {0, most_delay}, 0)));
  if (!scenario.has("fabric.cable_m")) return;
  const Ticks slot = config.clock.ticks(Slots(1));
  const double longest = static_cast<double>(most_delay) * to_time(slot).to_seconds() * 1e9 / ns_a_metre;
  const Ticks cable = link_ticks(config, scenario.number("fabric.cable_m", {0, longest}) * ns_a_metre);
  links.delay = links.delay + Slots(cable / slot);
  links.cable = cable % slot;
}

/// Such a fabric could send a packet's last cell before it has come, so it waits for the whole packet.
bool outruns_its_inputs(Scenario scenario) {
  const auto is_above_one = [&](const char* key) {
    return scenario.has(key) && scenario.number(key, {0, 1e9}) > 1;
  };
  return is_above_one("fabric.speedup") || is_above_one("fabric.channels");
}

std::uint32_t read_credits(Scenario& scenario, std::uint32_t needed) {
  const auto credits = static_cast<std::uint32_t>(scenario.integer("fabric.credits", {0, most_cells}));
  if (credits < needed)
    scenario.reject(
        "fabric.credits",
        fmt::format("deadlock: a packet of {} cells could never be sent with {} credits", needed, credits));
  return credits;
}

/// By default it drops if the switch does, and has room for 64 cells behind the longest packet.
std::optional<std::uint32_t> read_input_buffer(Scenario& scenario, const models::FabricConfig& config,
                                               std::uint32_t longest) {
  const std::string key = "fabric.input_buffer";
  const std::optional<std::int64_t> cells = scenario.has(key) || never_drops(config)
                                                ? scenario.integer_or(key, "unlimited", {0, most_cells})
                                                : scenario.integer(key, {0, most_cells}, longest + 64);
  if (cells && *cells < longest)
    scenario.reject(
        key, fmt::format("a packet of {} cells is larger than the {} that its queue may ever have", longest,
                         *cells));
  return cells ? std::optional(static_cast<std::uint32_t>(*cells)) : std::nullopt;
}

}  // namespace

std::vector<Key> link_keys() {
  return {
      {"fabric.port_gbps",
       "gives each port an Ethernet line of this rate, and packets a size in bytes; a number, or a list by "
       "port"},
      {"fabric.cell_bytes",
       "with port_gbps: the bytes in a cell; sizes may then be written as \"12 MiB\", and are rounded down "
       "to cells"},
      {"fabric.cut_through", "with port_gbps: a packet may go on once its first cell is in; default false"},
      {"fabric.input_buffer",
       "with port_gbps: cells that may wait at an input for the core; default the longest packet plus 64 if "
       "the switch drops, else unlimited"},
      {"fabric.output_lead",
       "with port_gbps: slots by which the core may run ahead of an output's line; default 8"},
      {"fabric.class_scheduler",
       "with traffic.classes: strict priority (strict, the default), weighted round robin (wrr), or its "
       "deficit form (dwrr)"},
      {"fabric.weights",
       "by class, the packets (wrr) or cells' worth of bytes (dwrr) in a turn; a class with 0 goes before "
       "all weighted ones; default all 1"},
      {"fabric.flow_control",
       "none (default), credit, or pause, which may be written pfc; or a list by class"},
      {"fabric.link_delay", "slots each way between a sender and its input; default 0"},
      {"fabric.cable_m", "metres of cable, which add 5 ns each to link_delay; default 0"},
      {"fabric.credits", "credit: the cells that the switch may hold for one input and class"},
      {"fabric.pause_above",
       "pause: a sender is paused when the switch holds more cells than this for its input and class; "
       "default 0 with pause_alpha"},
      {"fabric.resume_below",
       "pause: the sender goes on when the switch holds fewer than this; default pause_above"},
      {"fabric.headroom",
       "pause: the cells beyond pause_above that an input still takes; a number, or a list by input; default "
       "the least that loses nothing"},
      {"fabric.shared_headroom",
       "pause: the cells of headroom that all the inputs may use at once; default the sum of their "
       "headrooms"},
      {"fabric.pause_alpha",
       "pause, in a shared memory: pause_above and resume_below rise by this times its free cells"},
      {"fabric.response_ns", "pause: the time that a sender takes to obey a pause, or its end; default 0"},
      {"fabric.max_frame",
       "pause, with port_gbps: the largest frame either way, in bytes; default the traffic's largest"}};
}

std::optional<double> read_lines(Scenario& scenario, const FabricKind& kind, Cycles cycles,
                                 models::FabricConfig& config) {
  if (!kind.has_lines) return std::nullopt;
  if (scenario.has("fabric.port_gbps") || scenario.has("fabric.cell_bytes")) {
    const std::vector<double> rates =
        scenario.by_port("fabric.port_gbps", std::max(config.inputs, config.outputs), {0.01, 1e4});
    const auto [slowest, fastest] = std::minmax_element(rates.begin(), rates.end());
    config.lines = {*fastest, static_cast<std::uint32_t>(scenario.integer("fabric.cell_bytes", {8, 65'536})),
                    scenario.flag("fabric.cut_through", false),
                    *slowest == *fastest ? std::vector<double>() : rates};
    config.lines->output_lead = Slots(static_cast<std::uint64_t>(scenario.integer(
        "fabric.output_lead", {0, 1000}, static_cast<std::int64_t>(config.lines->output_lead.count()))));
  }
  for (const char* key : {"fabric.buffer", "fabric.credits", "fabric.pause_above", "fabric.resume_below",
                          "fabric.headroom", "fabric.shared_headroom", "fabric.input_buffer"}) {
    if (!scenario.has(key)) continue;
    Scenario::Entry entry = scenario.entries().at(key);
    to_cells(scenario, key, config.lines ? std::optional(config.lines->cell_bytes) : std::nullopt,
             entry.value);
    scenario.set(key, entry);
  }
  if (!config.lines) return std::nullopt;
  // In whole picoseconds, and never slower than the line.
  const double picoseconds =
      8000 * config.lines->cell_bytes / config.lines->gbps / static_cast<double>(cycles.count());
  return std::floor(picoseconds + 1e-6) / 1000;
}

void read_classes(Scenario& scenario, const FabricKind& kind, models::FabricConfig& config) {
  using Scheduler = models::Classes::Scheduler;
  if (!kind.has_classes) return;
  models::Classes& classes = config.classes;
  classes.count = static_cast<std::uint32_t>(read_class_shares(scenario).size());
  if (classes.count == 1) return;
  classes.scheduler = read_option<Scheduler>(
      scenario, "fabric.class_scheduler",
      {{"strict", Scheduler::strict}, {"wrr", Scheduler::wrr}, {"dwrr", Scheduler::dwrr}});
  if (classes.scheduler == Scheduler::strict) return;
  const std::string key = "fabric.weights";
  for (const double weight :
       scenario.has(key) ? scenario.numbers(key, {0, 1e6}) : std::vector<double>(classes.count, 1)) {
    if (weight != std::floor(weight))
      scenario.reject(key, fmt::format("a weight is a whole number, not {:g}", weight));
    classes.weights.push_back(static_cast<std::uint32_t>(weight));
  }
  if (classes.weights.size() != classes.count)
    scenario.reject(key, fmt::format("expected a list of {}, one a class; this list has {}", classes.count,
                                     classes.weights.size()));
}

analytic::services::Framing framing_of(const models::FabricConfig& config, const models::LinkConfig& links) {
  analytic::services::Framing framing = framing_of(config);
  if (!config.lines) framing.cut_through = links.cut_through;
  return framing;
}

Ticks link_ticks(const models::FabricConfig& config, double ns) {
  const double ticks = ns * static_cast<double>(sc_core::sc_time(1, sc_core::SC_NS).value());
  if (config.lines) return static_cast<Ticks>(std::llround(ticks));
  const Ticks slot = config.clock.ticks(Slots(1));
  return slot * static_cast<Ticks>(std::ceil(ticks / static_cast<double>(slot) - 1e-9));
}

models::LinkConfig read_links(Scenario& scenario, const FabricKind& kind, std::uint32_t largest,
                              models::FabricConfig& config, std::vector<Slots> port_delay) {
  const bool controlled = is_given(scenario, kind, "fabric.flow_control");
  const bool delayed =
      is_given(scenario, kind, "fabric.link_delay") || is_given(scenario, kind, "fabric.cable_m");
  models::LinkConfig links;
  links.port_delay = std::move(port_delay);
  if (!controlled && !delayed && config.classes.count == 1 && largest == 1) return links;
  links.cut_through = !config.lines && largest > 1 && !outruns_its_inputs(scenario);
  if (!is_own(kind, "fabric.link_delay")) read_delay(scenario, config, links);
  if (controlled) read_control(scenario, config.classes.count, links);
  const analytic::services::Framing framing = framing_of(config, links);
  std::uint64_t reserved = 0;
  const auto classes_with = [&](FlowControl control) {
    return static_cast<std::uint64_t>(std::count(links.control.begin(), links.control.end(), control));
  };
  if (classes_with(FlowControl::credit) != 0) {
    links.credits = read_credits(scenario, framing.cells(largest));
    reserved += classes_with(FlowControl::credit) * config.inputs * links.credits;
  }
  if (classes_with(FlowControl::pause) != 0) reserved += read_pause(scenario, config, largest, links);
  for (std::uint32_t index = 0; index < config.classes.count; ++index)
    config.classes.lossless |= std::uint32_t{links.control[index] != FlowControl::none} << index;
  if (config.lines && !all_controlled(config.classes))
    links.input_buffer = read_input_buffer(scenario, config, framing.cells(largest));
  constexpr std::uint32_t boundless = 1U << 31U;
  config.classes.reserved = static_cast<std::uint32_t>(std::min<std::uint64_t>(reserved, boundless));
  if (links.pause_alpha != 0)
    links.pool =
        config.buffer ? *config.buffer - std::min(*config.buffer, config.classes.reserved) : boundless;
  return links;
}

}  // namespace switchbench::testbench
