#include <string>

#include <switchbench/models/crosspoint.hpp>
#include <switchbench/testbench/design.hpp>

#include "common/catalog.hpp"
#include "common/configuration.hpp"
#include "common/occupancy.hpp"
#include "crosspoint/theory.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;

using models::CrosspointConfig;
using Scheduler = CrosspointConfig::Scheduler;

CrosspointConfig read_config(const Section& section, const models::FabricConfig& common) {
  CrosspointConfig config{common};
  config.scheduler = read_option<Scheduler>(section.scenario, section.key("scheduler"),
                                            {{"random", Scheduler::random},
                                             {"round-robin", Scheduler::round_robin},
                                             {"longest-queue", Scheduler::longest_queue},
                                             {"oldest-cell", Scheduler::oldest_cell}});
  read_arbiter(section, config);
  return validated(section, config);
}

class CrosspointDesign final : public Design {
 public:
  CrosspointDesign(const Section& section, const models::FabricConfig& common)
      : config_(read_config(section, common)),
        threshold_(read_overflow_threshold(section, common.buffer)),
        built_(section.is_built()) {}

  [[nodiscard]] std::vector<Architecture> architecture() const override {
    Architecture promised =
        architecture_of(config_, Architecture::Queues::output, Architecture::Buffers::crosspoint);
    if (config_.scheduler == Scheduler::round_robin && !config_.own_arbiter_policy)
      promised.turns = Architecture::Turns::round_robin;
    promised.choice = config_.scheduler == Scheduler::random          ? Architecture::Choice::random
                      : config_.scheduler == Scheduler::longest_queue ? Architecture::Choice::longest_queue
                      : config_.scheduler == Scheduler::oldest_cell   ? Architecture::Choice::oldest_cell
                                                                      : Architecture::Choice::any;
    promised.sampled = built_;
    return {promised};
  }

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    return crosspoint::predict(config_, traffic);
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    auto fabric = std::make_unique<models::Crosspoint>(name, config_);
    add_occupancy(instruments, *fabric, threshold_, false);
    if (!config_.rtl.empty())
      instruments.checks.push_back(lockstep_check(
          "grants", [model = fabric.get()] { return model->grants_in_lockstep(); },
          config_.own_arbiter_policy));
    return fabric;
  }

 private:
  CrosspointConfig config_;
  std::optional<std::uint32_t> threshold_;
  bool built_;
};

}  // namespace

std::unique_ptr<Design> configure_crosspoint(const Section& section, const models::FabricConfig& config) {
  return std::make_unique<CrosspointDesign>(section, config);
}

FabricKind crosspoint_kind() {
  return {"crosspoint",
          "a buffer at each crosspoint and a scheduler at each output",
          {{"fabric.scheduler",
            "which buffer an output serves: random (default), round-robin, longest-queue or oldest-cell"},
           {"fabric.rtl", "round-robin: blocks to run as RTL beside their models: arbiter"},
           {"fabric.arbiter_policy",
            "with an RTL arbiter: round-robin (default), or own, which may grant any request but must starve "
            "none"}},
          {"occupancy", "overflow"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return configure_crosspoint({scenario}, config);
          },
          true,
          true};
}

}  // namespace switchbench::testbench
