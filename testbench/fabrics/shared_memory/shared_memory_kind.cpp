#include <string>

#include <switchbench/models/shared_memory.hpp>
#include <switchbench/testbench/design.hpp>

#include "fabrics/configuration.hpp"
#include "fabrics/occupancy.hpp"
#include "fabrics/occupancy_probe.hpp"
#include "fabrics/shared_memory/theory.hpp"
#include "scenario/keys.hpp"

namespace switchbench::testbench {
namespace {

using models::SharedMemoryConfig;
using Policy = SharedMemoryConfig::Policy;

SharedMemoryConfig read_config(Scenario& scenario, const models::FabricConfig& common) {
  SharedMemoryConfig config;
  static_cast<models::FabricConfig&>(config) = common;
  if (!config.buffer && scenario.has("fabric.policy") &&
      scenario.peek_word("fabric.policy") != "complete-sharing") {
    refuse_as_ignored(
        scenario, "fabric.policy",
        "an unlimited memory stores every cell, whatever its policy. Set fabric.buffer, or remove the key");
  }
  config.policy = read_option<Policy>(scenario, "fabric.policy",
                                      {{"complete-sharing", Policy::complete_sharing},
                                       {"static", Policy::static_partition},
                                       {"dynamic-threshold", Policy::dynamic_threshold},
                                       {"push-out", Policy::push_out}});
  if (config.policy == Policy::dynamic_threshold)
    config.alpha = scenario.number("fabric.alpha", {1e-6, 1e6}, 1.0);
  config.memory_ports = static_cast<std::uint32_t>(
      scenario.integer("fabric.memory_ports", {1, std::int64_t{2} * max_ports}, config.least_memory_ports()));
  return validated(scenario, config);
}

class SharedMemoryDesign final : public Design {
 public:
  SharedMemoryDesign(Scenario& scenario, const models::FabricConfig& common)
      : config_(read_config(scenario, common)),
        threshold_(read_overflow_threshold(scenario)),
        probe_(common.clock, 1, threshold_) {}

  [[nodiscard]] Contract contract() const override {
    Contract contract;
    contract.multicast = true;
    return contract;
  }

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    return shared_memory::predict(config_, threshold_, traffic);
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    auto fabric = std::make_unique<models::SharedMemory>(name, config_);
    fabric->slot_ended.bind(probe_);
    probe_.add_metrics(instruments);
    instruments.checks.push_back({"addresses", [model = fabric.get()] {
                                    return "none leaked or was handed out twice in " +
                                           std::to_string(model->cells_written()) + " writes";
                                  }});
    return fabric;
  }

 private:
  SharedMemoryConfig config_;
  std::optional<std::uint32_t> threshold_;
  OccupancyProbe probe_;
};

}  // namespace

FabricKind shared_memory_kind() {
  return {"shared-memory",
          "one cell memory that all the outputs queue in",
          {{"fabric.policy", "complete-sharing (default), static, dynamic-threshold or push-out"},
           {"fabric.alpha", "dynamic-threshold: a queue's limit, as a multiple of the free cells; default 1"},
           {"fabric.memory_ports", "cells read or written in a cycle; default: the fewest that keep up"}},
          {"occupancy", "overflow"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return std::make_unique<SharedMemoryDesign>(scenario, config);
          }};
}

}  // namespace switchbench::testbench
