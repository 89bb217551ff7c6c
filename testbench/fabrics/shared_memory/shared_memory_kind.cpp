#include <string>

#include <switchbench/models/shared_memory.hpp>
#include <switchbench/testbench/design.hpp>

#include "common/catalog.hpp"
#include "common/configuration.hpp"
#include "common/occupancy.hpp"
#include "keys/ignored.hpp"
#include "shared_memory/theory.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;

using models::SharedMemoryConfig;
using Policy = SharedMemoryConfig::Policy;

SharedMemoryConfig read_config(const Section& section, const models::FabricConfig& common) {
  SharedMemoryConfig config;
  static_cast<models::FabricConfig&>(config) = common;
  if (!config.buffer && section.scenario.has(section.key("policy")) &&
      section.scenario.peek_word(section.key("policy")) != "complete-sharing") {
    refuse_as_ignored(section.scenario, section.key("policy"),
                      "an unlimited memory stores every cell, whatever its policy. Set " +
                          section.key("buffer") + ", or remove the key");
  }
  config.policy = read_option<Policy>(section.scenario, section.key("policy"),
                                      {{"complete-sharing", Policy::complete_sharing},
                                       {"static", Policy::static_partition},
                                       {"dynamic-threshold", Policy::dynamic_threshold},
                                       {"push-out", Policy::push_out}});
  if (config.policy == Policy::dynamic_threshold && config.classes.count > 1 &&
      section.scenario.is_list(section.key("alpha"))) {
    config.class_alphas = section.scenario.numbers(section.key("alpha"), {1e-6, 1e6});
  } else if (config.policy == Policy::dynamic_threshold) {
    config.alpha = section.scenario.number(section.key("alpha"), {1e-6, 1e6}, 1.0);
  }
  config.memory_ports = static_cast<std::uint32_t>(section.scenario.integer(
      section.key("memory_ports"), {1, std::int64_t{2} * max_ports}, config.least_memory_ports()));
  return validated(section, config);
}

class SharedMemoryDesign final : public Design {
 public:
  SharedMemoryDesign(const Section& section, const models::FabricConfig& common)
      : config_(read_config(section, common)),
        threshold_(read_overflow_threshold(section)),
        built_(section.is_built()) {}

  [[nodiscard]] Contract contract() const override {
    Contract contract;
    contract.multicast = true;
    return contract;
  }

  [[nodiscard]] std::vector<Architecture> architecture() const override {
    Architecture promised =
        architecture_of(config_, Architecture::Queues::output, Architecture::Buffers::shared);
    promised.policy = config_.policy == Policy::static_partition    ? Architecture::Policy::static_partition
                      : config_.policy == Policy::dynamic_threshold ? Architecture::Policy::dynamic_threshold
                      : config_.policy == Policy::push_out          ? Architecture::Policy::push_out
                                                                    : Architecture::Policy::complete_sharing;
    promised.alpha = config_.alpha;
    promised.class_alphas = config_.class_alphas;
    promised.admits_by_lot = true;
    promised.sampled = built_;
    return {promised};
  }

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    return shared_memory::predict(config_, threshold_, traffic);
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    auto fabric = std::make_unique<models::SharedMemory>(name, config_);
    add_occupancy(instruments, *fabric, threshold_, false);
    instruments.checks.push_back({"addresses", [model = fabric.get()] {
                                    return "none leaked or was handed out twice in " +
                                           std::to_string(model->cells_written()) + " writes";
                                  }});
    return fabric;
  }

 private:
  SharedMemoryConfig config_;
  std::optional<std::uint32_t> threshold_;
  bool built_;
};

}  // namespace

std::unique_ptr<Design> configure_shared_memory(const Section& section, const models::FabricConfig& config) {
  return std::make_unique<SharedMemoryDesign>(section, config);
}

FabricKind shared_memory_kind() {
  return {"shared-memory",
          "one cell memory that all the outputs queue in",
          {{"fabric.policy",
            "which cells a finite memory stores: complete-sharing (default), static, dynamic-threshold or "
            "push-out"},
           {"fabric.alpha",
            "dynamic-threshold: a queue's limit, as a multiple of the free cells; a number, or a list by "
            "class; default 1"},
           {"fabric.memory_ports", "cells read or written in a cycle; default the fewest that keep up"}},
          {"occupancy", "overflow"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return configure_shared_memory({scenario}, config);
          },
          true,
          true};
}

}  // namespace switchbench::testbench
