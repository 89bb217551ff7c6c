#include <algorithm>
#include <optional>
#include <utility>

#include <switchbench/models/multicast_switch.hpp>
#include <switchbench/testbench/design.hpp>

#include "common/catalog.hpp"
#include "common/configuration.hpp"
#include "copy_network/stage_design.hpp"
#include "multicast_switch/router.hpp"
#include "multicast_switch/stage_probe.hpp"
#include "multicast_switch/theory.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;

/// Takes over the router's checks and its `occupancy`. Its other metrics are about a delay that starts at
/// its own inputs, or need keys that it is not given.
void adopt(Instruments& whole, const Instruments& router) {
  for (const Metric& metric : router.metrics) {
    if (metric.name != "occupancy" || metric.port) continue;
    whole.metrics.push_back({"router_occupancy", {}, metric.statistic, metric.totals});
  }
  for (const FabricCheck& check : router.checks) {
    const auto namesake = std::find_if(whole.checks.begin(), whole.checks.end(),
                                       [&](const FabricCheck& other) { return other.name == check.name; });
    if (namesake == whole.checks.end()) {
      whole.checks.push_back(check);
    } else {
      namesake->evidence = [first = namesake->evidence, second = check.evidence] {
        return first() + "; in the router, " + second();
      };
    }
  }
  if (!router.every_slot) return;
  whole.every_slot = [first = whole.every_slot, second = router.every_slot] {
    if (first) first();
    second();
  };
}

class MulticastSwitchDesign final : public Design {
 public:
  MulticastSwitchDesign(const Section& section, const models::FabricConfig& config)
      : config_(config),
        copy_network_(configure_copy_stage(section, config)),
        router_(multicast_switch::read_router(section, config)) {}

  [[nodiscard]] Contract contract() const override {
    const Contract router = router_.design->contract();
    const bool stalls = router_.config.when_full == models::WhenFull::stall;
    Contract contract;
    contract.multicast = true;
    contract.order = router_.blind_to_inputs && !stalls ? router.order : Order::none;
    contract.copies_per_slot = router.copies_per_slot;
    contract.may_drop = router_.config.buffer && !stalls;
    contract.unlimited_queue = never_drops(config_) || !router_.config.buffer || router.unlimited_queue;
    return contract;
  }

  [[nodiscard]] std::vector<Architecture> architecture() const override {
    // A router that fills up hides when the copy network made a copy, or which stage dropped it.
    if (router_.config.buffer) return {};
    Architecture routing;
    if (router_.work_conserving) routing = router_.design->architecture().front();
    routing.turns = Architecture::Turns::any;
    routing.choice = Architecture::Choice::any;
    return {copy_network_->architecture().front(), routing};
  }

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    return multicast_switch::predict(config_, *copy_network_, router_, traffic);
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    const auto make_copy_network = [&](const char* stage) {
      return copy_network_->build_stage(stage, instruments);
    };
    const auto make_router = [&](const char* stage) {
      return multicast_switch::build(router_, stage, router_instruments_);
    };
    auto fabric = std::make_unique<models::MulticastSwitch>(name, config_, make_copy_network, make_router);
    probe_.emplace(*fabric, instruments);
    instruments.first_stage_pipeline = fabric->handover_pipeline();
    adopt(instruments, router_instruments_);
    return fabric;
  }

 private:
  models::FabricConfig config_;
  std::unique_ptr<CopyStageDesign> copy_network_;
  multicast_switch::Router router_;
  Instruments router_instruments_;
  std::optional<multicast_switch::StageProbe> probe_;
};

}  // namespace

std::unique_ptr<Design> configure_multicast_switch(const Section& section,
                                                   const models::FabricConfig& config) {
  return std::make_unique<MulticastSwitchDesign>(section, config);
}

FabricKind multicast_switch_kind() {
  std::vector<Key> keys = multicast_switch::router_keys();
  keys.insert(keys.begin(), {{"fabric.scheduler", "as for copy-network"},
                             {"fabric.split", "as for copy-network"},
                             {"fabric.rtl", "as for copy-network"}});
  return {"multicast-switch",
          "a copy network, then a slotted unicast switch that routes the copies",
          std::move(keys),
          {"occupancy", "overflow", "copy_stage_delay", "router_delay", "router_occupancy"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return configure_multicast_switch({scenario}, config);
          },
          true};
}

}  // namespace switchbench::testbench
