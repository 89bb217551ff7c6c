#include "fabrics/multicast_switch/router.hpp"

#include <string_view>

#include "fabrics/configuration.hpp"
#include "run/catalog.hpp"
#include "scenario/keys.hpp"

namespace switchbench::testbench::multicast_switch {
namespace {

constexpr std::string_view plain_prefix = "fabric.";
constexpr std::string_view router_prefix = "fabric.router_";

bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

/// Turns each of the router's own keys in `text` into the one that the user writes.
std::string as_written(std::string text) {
  for (const Key& key : router_keys()) {
    if (!starts_with(key.name, router_prefix)) continue;
    const std::string plain = std::string(plain_prefix) + key.name.substr(router_prefix.size());
    for (std::size_t at = 0; (at = text.find(plain, at)) != std::string::npos; at += key.name.size()) {
      text.replace(at, plain.size(), key.name);
    }
  }
  return text;
}

/// The router's keys under their plain names.
Scenario router_view(const Scenario& scenario) {
  Scenario view(scenario.name(), scenario.directory());
  for (const auto& [key, entry] : scenario.entries()) {
    if (starts_with(key, router_prefix))
      view.set(std::string(plain_prefix) + key.substr(router_prefix.size()), entry);
  }
  return view;
}

/// Marks as read, defaults included, what the router read from `view`.
void adopt(Scenario& scenario, const Scenario& view) {
  for (const auto& [plain, value] : view.resolved()) {
    const std::string key = as_written(plain);
    if (key == plain) continue;
    const bool given = scenario.has(key);
    const Scenario::Entry written = given ? scenario.entries().at(key) : Scenario::Entry{};
    scenario.set(key, {value, written.where});
    scenario.value(key);
    given ? scenario.set(key, written) : scenario.erase(key);
  }
}

models::FabricConfig read_config(Scenario& view, const models::FabricConfig& whole) {
  models::FabricConfig config = whole;
  config.inputs = whole.outputs;
  config.buffer.reset();
  config.when_full = models::WhenFull::drop;
  const auto buffer = view.integer_or("fabric.buffer", "unlimited", {0, 16'777'216});
  if (!buffer) return config;
  config.buffer = static_cast<std::uint32_t>(*buffer);
  if (view.choice("fabric.when_full", {"stall", "drop"}) == "stall")
    config.when_full = models::WhenFull::stall;
  return config;
}

}  // namespace

std::vector<Key> router_keys() {
  return {{"fabric.router", "output-buffered (default), crossbar, crosspoint or shared-memory"},
          {"fabric.router_buffer", "the router's buffer; default unlimited"},
          {"fabric.router_when_full", "with a router_buffer: stall the copy network (default), or drop"},
          {"fabric.router_scheduler", "a crossbar or crosspoint router's scheduler"},
          {"fabric.router_rtl", "a crossbar or crosspoint router's blocks to run as RTL"},
          {"fabric.router_queues", "a crossbar router's queues"},
          {"fabric.router_iterations", "a crossbar router's matching rounds"},
          {"fabric.router_speedup", "a crossbar router's links an output"},
          {"fabric.router_channels", "an output-buffered router's channels"},
          {"fabric.router_service_probability", "an output-buffered router's service probability"},
          {"fabric.router_policy", "a shared-memory router's policy"},
          {"fabric.router_alpha", "a shared-memory router's dynamic threshold"},
          {"fabric.router_memory_ports", "a shared-memory router's accesses a cycle"}};
}

std::unique_ptr<Design> configure_stage(const std::string& kind, Scenario& scenario,
                                        const models::FabricConfig& config) {
  for (const FabricKind& built_in : built_in_kinds()) {
    if (built_in.name == kind) return built_in.configure(scenario, config);
  }
  scenario.reject("fabric.router", "this program has no fabric " + kind);
}

Router read_router(Scenario& scenario, const models::FabricConfig& whole) {
  const std::string kind =
      scenario.choice("fabric.router", {"output-buffered", "crossbar", "crosspoint", "shared-memory"});
  Scenario view = router_view(scenario);
  Router router;
  try {
    router.config = read_config(view, whole);
    router.design = configure_stage(kind, view, router.config);
  } catch (const UnusedKey& error) {
    throw UnusedKey(as_written(error.what()), as_written(error.key));
  } catch (const InputError& error) {
    throw InputError(as_written(error.what()));
  }
  adopt(scenario, view);
  router.blind_to_inputs = kind == "output-buffered" || kind == "shared-memory";
  router.work_conserving = kind != "crossbar";
  return router;
}

std::unique_ptr<models::Fabric> build(const Router& router, const char* name, Instruments& instruments) {
  try {
    return router.design->build(name, instruments);
  } catch (const models::ConfigError& error) {
    throw models::ConfigError(as_written(error.setting()), as_written(error.what()));
  }
}

}  // namespace switchbench::testbench::multicast_switch
