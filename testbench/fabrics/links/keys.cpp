#include "links/keys.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "common/configuration.hpp"
#include "keys/quantity.hpp"
#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"
#include "traffic/sizes.hpp"

namespace switchbench::testbench {
namespace {

using models::FlowControl;

constexpr std::int64_t most_cells = 16'777'216;
constexpr std::int64_t most_delay = 100'000;
constexpr double ns_a_metre = 5;

/// A user's own fabric may have had a key of the same name first, and then it stays that fabric's.
bool is_given(const Scenario& scenario, const FabricKind& kind, const std::string& key) {
  return scenario.has(key) &&
         std::none_of(kind.keys.begin(), kind.keys.end(), [&](const Key& own) { return own.name == key; });
}

void to_cells(Scenario& scenario, const std::string& key, std::optional<std::uint32_t> cell_bytes) {
  const auto* text =
      scenario.has(key) ? std::get_if<std::string>(&scenario.entries().at(key).value.data) : nullptr;
  if (text == nullptr) return;
  if (cell_bytes) refuse_ambiguous_bytes(scenario, key, *text);
  if (const std::string as_cells = how_to_write(*text, Dimension::capacity); cell_bytes && !as_cells.empty())
    scenario.reject(
        key, fmt::format("\"{0}\" is ambiguous{1} for cells, and {0}B or {0}iB for bytes", *text, as_cells));
  const std::optional<double> bytes = measure(*text, Dimension::bytes);
  if (!bytes) return;
  if (!cell_bytes) scenario.reject(key, "a size in bytes needs fabric.cell_bytes and fabric.port_gbps");
  Scenario::Entry entry = scenario.entries().at(key);
  entry.value = {std::floor(*bytes / *cell_bytes)};
  scenario.set(key, entry);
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

Slots read_delay(Scenario& scenario, const Clock& clock) {
  std::int64_t slots = scenario.integer("fabric.link_delay", {0, most_delay}, 0);
  if (scenario.has("fabric.cable_m")) {
    const double slot_ns = to_time(clock.ticks(Slots(1))).to_seconds() * 1e9;
    const double longest = static_cast<double>(most_delay) * slot_ns / ns_a_metre;
    slots += static_cast<std::int64_t>(
        std::ceil(scenario.number("fabric.cable_m", {0, longest}) * ns_a_metre / slot_ns - 1e-9));
  }
  return Slots(static_cast<std::uint64_t>(slots));
}

/// Such a fabric could send a packet's last cell before it has come, so it waits for the whole packet.
bool outruns_its_inputs(Scenario scenario) {
  const auto is_above_one = [&](const char* key) {
    return scenario.has(key) && scenario.number(key, {0, 1e9}) > 1;
  };
  return is_above_one("fabric.speedup") || is_above_one("fabric.channels");
}

void read_levels(Scenario& scenario, const models::FabricConfig& config, std::uint32_t largest,
                 models::LinkConfig& links) {
  const auto has = [&](FlowControl control) {
    return std::count(links.control.begin(), links.control.end(), control) != 0;
  };
  const auto cells = [&](const char* key, std::optional<std::int64_t> fallback = {}) {
    return static_cast<std::uint32_t>(scenario.integer(key, {0, most_cells}, fallback));
  };
  const analytic::services::Framing framing = framing_of(config, links);
  if (has(FlowControl::credit)) {
    links.credits = cells("fabric.credits");
    const std::uint32_t needed = framing.cells(largest);
    if (links.credits < needed)
      scenario.reject("fabric.credits",
                      fmt::format("deadlock: a packet of {} cells could never be sent with {} credits",
                                  needed, links.credits));
  }
  if (!has(FlowControl::pause)) return;
  links.pause_above = cells("fabric.pause_above");
  links.resume_below = cells("fabric.resume_below", std::max(links.pause_above, 1U));
  links.headroom =
      cells("fabric.headroom", least_headroom(framing, static_cast<std::int64_t>(links.delay.count()),
                                              possible_sizes(framing, largest))
                                   .cells);
  if (config.buffer && links.pause_above + links.headroom > config.buffer) {
    scenario.reject(
        scenario.has("fabric.headroom") ? "fabric.headroom" : "fabric.buffer",
        fmt::format("pause_above and headroom are {} cells together, which is beyond the buffer of {}",
                    links.pause_above + links.headroom, *config.buffer));
  }
}

}  // namespace

std::vector<Key> service_keys() {
  return {
      {"fabric.port_gbps", "the lines' rate, for packets in bytes"},
      {"fabric.cell_bytes", "with port_gbps: the bytes in a cell; sizes may then be written as \"12 MiB\""},
      {"fabric.cut_through", "with port_gbps: a packet may go on once its first cell is in; default false"},
      {"fabric.class_scheduler", "with traffic.classes: strict (default), wrr or dwrr"},
      {"fabric.weights", "wrr, dwrr: packets, or cells, in each class's turn; 0 is strict; default all 1"},
      {"fabric.flow_control", "none, credit, or pause, which is also pfc; or a list by class"},
      {"fabric.link_delay", "slots each way between a sender and its input; default 0"},
      {"fabric.cable_m", "metres of cable, which add 5 ns each to link_delay"},
      {"fabric.credits", "credit: the cells that an input may hold of a class"},
      {"fabric.pause_above", "pause: the cells of an input and class beyond which its sender is paused"},
      {"fabric.resume_below", "pause: those below which it goes on; default pause_above"},
      {"fabric.headroom",
       "pause: the cells beyond pause_above that are still taken; default the least lossless"}};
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
  }
  for (const char* key :
       {"fabric.buffer", "fabric.credits", "fabric.pause_above", "fabric.resume_below", "fabric.headroom"})
    to_cells(scenario, key, config.lines ? std::optional(config.lines->cell_bytes) : std::nullopt);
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

std::vector<std::uint32_t> possible_sizes(const analytic::services::Framing& framing, std::uint32_t largest) {
  const std::uint32_t least = framing.cell_bytes != 0 ? framing.least_bytes : 1;
  std::vector<std::uint32_t> sizes(largest - least + 1);
  std::iota(sizes.begin(), sizes.end(), least);
  return sizes;
}

models::LinkConfig read_links(Scenario& scenario, const FabricKind& kind, std::uint32_t largest,
                              models::FabricConfig& config) {
  const bool controlled = is_given(scenario, kind, "fabric.flow_control");
  const bool delayed =
      is_given(scenario, kind, "fabric.link_delay") || is_given(scenario, kind, "fabric.cable_m");
  models::LinkConfig links;
  if (!controlled && !delayed && config.classes.count == 1 && largest == 1) return links;
  links.cut_through = !config.lines && largest > 1 && !outruns_its_inputs(scenario);
  links.delay = read_delay(scenario, config.clock);
  if (controlled) read_control(scenario, config.classes.count, links);
  read_levels(scenario, config, largest, links);
  std::uint64_t reserved = 0;
  for (std::uint32_t index = 0; index < config.classes.count; ++index) {
    if (links.control[index] != FlowControl::none) config.classes.lossless |= 1U << index;
    reserved += std::uint64_t{config.inputs} * links.limit(index);
  }
  config.classes.reserved = static_cast<std::uint32_t>(std::min<std::uint64_t>(reserved, 1U << 31U));
  return links;
}

}  // namespace switchbench::testbench
