#include "plan/keys.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "links/keys.hpp"
#include "network/layout.hpp"
#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

std::vector<Key> all_keys(const std::vector<FabricKind>& kinds) {
  std::vector<Key> keys = common_keys();
  for (const FabricKind& kind : kinds) keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
  return keys;
}

bool has_built_in_name(const Scenario& scenario, const std::string& key) {
  const std::string word = scenario.peek_word(key);
  const std::vector<std::string>& topologies = network::topology_names();
  return key == "fabric.topology" ? std::count(topologies.begin(), topologies.end(), word) != 0
                                  : key == "traffic.bytes" && word == "imix";
}

}  // namespace

std::vector<Key> common_keys() {
  std::vector<Key> keys = {
      {"fabric.kind", "the architecture, such as crossbar or shared-memory; required"},
      {"fabric.ports", "the number of inputs and of outputs, 1 to 1024"},
      {"fabric.inputs", "the number of inputs; default ports"},
      {"fabric.outputs", "the number of outputs; default ports"},
      {"fabric.buffer",
       "cells at each input, output or crosspoint, or in the whole shared memory; packets on an unslotted "
       "crossbar; at most 16,777,216; default unlimited"},
      {"fabric.when_full", "with a finite buffer: drop (default), or stall, which makes the sender wait"},
  };
  for (Key& key : link_keys()) keys.push_back(std::move(key));
  for (Key& key : traffic_keys()) keys.push_back(std::move(key));
  keys.insert(
      keys.end(),
      {
          {"like.KEY",
           "any fabric key of a built-in kind: the fabric is held to that architecture's laws and theory"},
          {"like.within",
           "the share by which delay, its 99th percentile, loss and throughput may differ from the built-in "
           "switch's"},
          {"like.laws",
           "false: only the twin judges the fabric, by like.within, and not that architecture's laws or "
           "theory; default true"},
          {"like.gap", "RTL: the idle cycles that may follow a packet; default 0"},
          {"sink.ready",
           "the share of slots in which an output's receiver accepts, 0.001 to 1; a number, or a list by "
           "output; default 1"},
          {"run.slots",
           "slots to measure, at most 1e12; default auto: until the mean delay is known to run.precision"},
          {"run.warmup", "slots to discard while the queues fill; default auto: detected"},
          {"run.precision",
           "the half-width of mean delay's interval, over its value, that makes a run conclusive; default "
           "0.01, or 0.05 with run.slots"},
          {"run.max_slots",
           "without run.slots: the slots after which a run gives up; default 400 million / ports"},
          {"run.seed", "the seed of all random numbers; default 1"},
          {"run.replications", "independent runs that the result pools, 1 to 1000; default 1"},
          {"run.method", "plain (default), or splitting, which measures a rare loss or overflow"},
          {"run.split_precision",
           "splitting: the half-width of the interval, over its value, at which to stop; default 0.15"},
          {"run.split_slots",
           "splitting: the slots after which it gives up; default 10 billion / ports, at most 625 million"},
          {"run.check_protocol",
           "put a TLM base-protocol checker on every socket, at several times the run time; default false"},
          {"clock.period_ns",
           "one cycle, 0.001 to 1000; default 1, or with port_gbps what makes a slot last one cell on the "
           "fastest line"},
          {"clock.cycles_per_slot", "cycles in a slot; default 16, or 1 for RTL and virtual channels"},
          {"measure.overflow_above", "makes `overflow` the share of time with more cells queued than this"},
          {"expect.METRIC", "your own limits, such as delay_p99 = { max = 20 }; a miss fails the run"},
      });
  return keys;
}

std::set<std::string> file_keys(const Scenario& scenario, const std::vector<FabricKind>& kinds) {
  std::set<std::string> names;
  for (const Key& key : all_keys(kinds)) {
    if (!key.names_files || has_built_in_name(scenario, key.name)) continue;
    names.insert(key.name);
    if (key.name.rfind("fabric.", 0) == 0) names.insert("node" + key.name.substr(key.name.find('.')));
  }
  return names;
}

std::vector<std::string> common_metrics() {
  return {"delay",      "delay_variance", "delay_p99", "delay_p999",  "copy_delay",      "latency_ns",
          "throughput", "offered_load",   "loss",      "total_delay", "total_delay_p99", "total_delay_p999"};
}

void reject_unknown_keys(const Scenario& scenario, const std::vector<FabricKind>& kinds) {
  std::vector<std::string> names;
  for (const Key& key : all_keys(kinds)) names.push_back(key.name);
  for (const std::string& name : std::vector(names)) {
    if (name.rfind("fabric.", 0) != 0) continue;
    for (const char* table : {"like", "node"}) names.push_back(table + name.substr(name.find('.')));
  }
  for (const char* any : {"like.KEY", "node.KEY"})
    names.erase(std::remove(names.begin(), names.end(), any), names.end());
  for (const auto& [key, entry] : scenario.entries()) {
    const auto is_known = [&](const std::string& name) {
      return std::find(names.begin(), names.end(), name) != names.end();
    };
    // A name out of the user's RTL may have dots of its own.
    const std::string table = key.substr(0, key.find('.', key.find('.') + 1));
    if (key.rfind("expect.", 0) == 0 || is_known(key) ||
        (table != key && (is_known(table + ".NAME") || is_known(table + ".PORT.NAME"))))
      continue;
    const std::string hint = did_you_mean(key, names);
    scenario.reject(key, "unknown key" + (hint.empty() ? "; `switchbench list` names them all" : hint));
  }
}

void reject_unused_keys(const Scenario& scenario, const std::vector<FabricKind>& kinds) {
  const Settings& used = scenario.resolved();
  for (const auto& [key, entry] : scenario.entries()) {
    if (entry.optional || used.count(key) != 0) continue;
    std::vector<std::string> names;
    for (const auto& setting : used) names.push_back(setting.first);
    std::string meaning;
    for (const Key& known : all_keys(kinds)) {
      if (known.name == key && meaning.empty()) meaning = " (" + known.meaning + ")";
    }
    throw UnusedKey(
        fmt::format(
            "{}: {}: this {} with {} arrivals would ignore the key{}. Remove it; the nearest "
            "key in use is {}",
            entry.where, key,
            std::get<std::string>(used.at(key.rfind("like.", 0) == 0 ? "like.kind" : "fabric.kind").data),
            std::get<std::string>(used.at("traffic.arrivals").data), meaning, nearest(key, names)),
        key);
  }
}

}  // namespace switchbench::testbench
