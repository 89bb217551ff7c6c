#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// The value that goes with the word at `key`. The first is the default.
template <class Option>
[[nodiscard]] Option read_option(Scenario& scenario, const std::string& key,
                                 const std::vector<std::pair<std::string, Option>>& options) {
  std::vector<std::string> words;
  for (const auto& option : options) words.push_back(option.first);
  const std::string word = scenario.choice(key, words);
  return options[std::find(words.begin(), words.end(), word) - words.begin()].second;
}

/// Refuses a model's configuration while the scenario is read, so that commands which build nothing do too.
template <class Config>
[[nodiscard]] Config validated(const Scenario& scenario, Config config) {
  try {
    config.validate();
  } catch (const models::ConfigError& error) {
    scenario.reject(error.setting(), error.what());
  }
  return config;
}

/// Whether the fabric keeps every packet, by having room for all or by stalling.
[[nodiscard]] inline bool never_drops(const models::FabricConfig& config) {
  return !config.buffer || config.when_full == models::WhenFull::stall;
}

}  // namespace switchbench::testbench
