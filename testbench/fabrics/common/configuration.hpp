#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <switchbench/analytic/architecture.hpp>
#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/instruments.hpp>
#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// Where a fabric's keys stand in a scenario: under `fabric.` or `like.`, and with `router_` before them if
/// it is the second stage of a multicast switch.
struct Section {
  Scenario& scenario;
  std::string table = "fabric";
  bool is_router = false;

  [[nodiscard]] std::string prefix() const { return table + (is_router ? ".router_" : "."); }
  [[nodiscard]] std::string key(const std::string& name) const { return prefix() + name; }
  /// Whether the laws will judge our own model, rather than a fabric that is said to be like it.
  [[nodiscard]] bool is_built() const { return table != "like"; }
};

/// The scenario key that `error` is about. A model names its settings as a lone fabric would, so this adds
/// the section's `prefix`.
[[nodiscard]] std::string key_of(const models::ConfigError& error, const std::string& prefix);

/// An architecture with `config`'s ports and buffer filled in.
[[nodiscard]] analytic::Architecture architecture_of(const models::FabricConfig& config,
                                                     analytic::Architecture::Queues queues,
                                                     analytic::Architecture::Buffers buffers);

/// `stages`, with `config`'s classes and lines filled in.
[[nodiscard]] std::vector<analytic::Architecture> carrying(std::vector<analytic::Architecture> stages,
                                                           const models::FabricConfig& config,
                                                           bool several_cells);

/// Reads `buffer` and `when_full`, whose default is the first of `actions`.
void read_buffer(const Section& section, models::FabricConfig& config,
                 const std::vector<std::string>& actions);

/// Reads `rtl` and, if that has the arbiter, `arbiter_policy`.
void read_arbiter(const Section& section, models::FabricConfig& config);

/// The check that a fabric with RTL adds. `count` gives the number of `what`, such as "grants", compared so
/// far.
[[nodiscard]] FabricCheck lockstep_check(const char* what, std::function<std::uint64_t()> count,
                                         bool own_policy = false);

/// The value that goes with the word at `key`. The first is the default.
template <class Option>
[[nodiscard]] Option read_option(Scenario& scenario, const std::string& key,
                                 const std::vector<std::pair<std::string, Option>>& options) {
  std::vector<std::string> words;
  for (const auto& option : options) words.push_back(option.first);
  const std::string word = scenario.choice(key, words);
  return options[std::find(words.begin(), words.end(), word) - words.begin()].second;
}

/// Validates a model's configuration while the scenario is read, so that even commands which build nothing
/// refuse a bad one.
template <class Config>
[[nodiscard]] Config validated(const Section& section, Config config) {
  try {
    config.validate();
  } catch (const models::ConfigError& error) {
    section.scenario.reject(key_of(error, section.prefix()), error.what());
  }
  return config;
}

/// Whether the fabric keeps every packet, by having room for all or by stalling.
[[nodiscard]] inline bool never_drops(const models::FabricConfig& config) {
  return !config.buffer || config.when_full == models::WhenFull::stall;
}

}  // namespace switchbench::testbench
