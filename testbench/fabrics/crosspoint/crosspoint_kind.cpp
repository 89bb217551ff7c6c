#include <string>

#include <switchbench/models/crosspoint.hpp>
#include <switchbench/testbench/design.hpp>

#include "fabrics/configuration.hpp"
#include "fabrics/crosspoint/theory.hpp"
#include "fabrics/occupancy.hpp"
#include "fabrics/occupancy_probe.hpp"

namespace switchbench::testbench {
namespace {

using models::CrosspointConfig;
using Scheduler = CrosspointConfig::Scheduler;

CrosspointConfig read_config(Scenario& scenario, const models::FabricConfig& common) {
  CrosspointConfig config{common};
  config.scheduler = read_option<Scheduler>(scenario, "fabric.scheduler",
                                            {{"random", Scheduler::random},
                                             {"round-robin", Scheduler::round_robin},
                                             {"longest-queue", Scheduler::longest_queue},
                                             {"oldest-cell", Scheduler::oldest_cell}});
  config.rtl = scenario.choices("fabric.rtl", {"arbiter"});
  return validated(scenario, config);
}

class CrosspointDesign final : public Design {
 public:
  CrosspointDesign(Scenario& scenario, const models::FabricConfig& common)
      : config_(read_config(scenario, common)),
        probe_(common.clock, common.inputs * common.outputs,
               read_overflow_threshold(scenario, common.buffer)) {}

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    return crosspoint::predict(config_, traffic);
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    auto fabric = std::make_unique<models::Crosspoint>(name, config_);
    fabric->slot_ended.bind(probe_);
    probe_.add_metrics(instruments);
    if (!config_.rtl.empty()) {
      instruments.checks.push_back({"lockstep", [model = fabric.get()] {
                                      return "the RTL matched the model in " +
                                             std::to_string(model->grants_in_lockstep()) + " grants";
                                    }});
    }
    return fabric;
  }

 private:
  CrosspointConfig config_;
  OccupancyProbe probe_;
};

}  // namespace

FabricKind crosspoint_kind() {
  return {"crosspoint",
          "a buffer at each crosspoint and a scheduler at each output",
          {{"fabric.scheduler", "random (default), round-robin, longest-queue or oldest-cell"},
           {"fabric.rtl", "with round-robin, blocks to run as RTL in lockstep with their models: arbiter"}},
          {"occupancy", "overflow"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return std::make_unique<CrosspointDesign>(scenario, config);
          }};
}

}  // namespace switchbench::testbench
