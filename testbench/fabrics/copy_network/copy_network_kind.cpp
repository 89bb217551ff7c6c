#include <string>

#include <switchbench/models/copy_network.hpp>
#include <switchbench/testbench/design.hpp>

#include "fabrics/copy_network/queue_probe.hpp"
#include "fabrics/copy_network/theory.hpp"
#include "fabrics/occupancy.hpp"

namespace switchbench::testbench {
namespace {

class CopyNetworkDesign final : public Design {
 public:
  CopyNetworkDesign(Scenario& scenario, const models::FabricConfig& common)
      : threshold_(read_overflow_threshold(scenario)), probe_(common, threshold_) {
    static_cast<models::FabricConfig&>(config_) = common;
    config_.cyclic = scenario.choice("fabric.scheduler", {"cyclic", "acyclic"}) == "cyclic";
    config_.split = scenario.flag("fabric.split", false);
    config_.rtl = scenario.choices("fabric.rtl", {"running-adder", "banyan"});
  }

  [[nodiscard]] Contract contract() const override {
    Contract contract;
    contract.multicast = true;
    contract.packed_outputs = true;
    contract.order = Order::by_input;
    return contract;
  }

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    if (config_.when_full == models::WhenFull::stall) return {};
    return copy_network::predict(
        {config_.outputs, config_.cyclic, config_.split, config_.buffer, !threshold_}, traffic);
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    auto network = std::make_unique<models::CopyNetwork>(name, config_);
    network->decided.bind(probe_);
    probe_.add_metrics(instruments);
    if (!config_.rtl.empty()) {
      instruments.checks.push_back({"lockstep", [model = network.get()] {
                                      return "the RTL matched the model in " +
                                             std::to_string(model->slots_in_lockstep()) + " slots";
                                    }});
    }
    return network;
  }

 private:
  models::CopyNetworkConfig config_;
  std::optional<std::uint32_t> threshold_;
  copy_network::QueueProbe probe_;
};

}  // namespace

FabricKind copy_network_kind() {
  return {"copy-network",
          "Lee's multicast copy network",
          {{"fabric.scheduler", "cyclic (default) or acyclic"},
           {"fabric.split", "serve part of a request that does not fit; default false"},
           {"fabric.rtl", "blocks to run as RTL, in lockstep with their models: running-adder, banyan"}},
          {"occupancy", "overflow"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return std::make_unique<CopyNetworkDesign>(scenario, config);
          }};
}

}  // namespace switchbench::testbench
