#include <string>

#include "common/catalog.hpp"
#include "common/input_metric.hpp"
#include "common/occupancy.hpp"
#include "copy_network/stage_design.hpp"
#include "copy_network/theory.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;

class CopyNetworkDesign final : public CopyStageDesign, private tlm::tlm_analysis_if<models::CopySlot> {
 public:
  CopyNetworkDesign(const Section& section, const models::FabricConfig& common)
      : threshold_(read_overflow_threshold(section)), overflows_(common.inputs) {
    static_cast<models::FabricConfig&>(config_) = common;
    config_.cyclic = section.scenario.choice(section.key("scheduler"), {"cyclic", "acyclic"}) == "cyclic";
    config_.split = section.scenario.flag(section.key("split"), false);
    config_.rtl = section.scenario.choices(section.key("rtl"), {"running-adder", "banyan"});
  }

  [[nodiscard]] Contract contract() const override {
    Contract contract;
    contract.multicast = true;
    contract.packed_outputs = true;
    contract.order = Order::by_input;
    return contract;
  }

  [[nodiscard]] std::vector<Architecture> architecture() const override {
    Architecture promised =
        architecture_of(config_, Architecture::Queues::copy_network, Architecture::Buffers::input);
    if (config_.cyclic) promised.turns = Architecture::Turns::round_robin;
    promised.split = config_.split;
    return {promised};
  }

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    if (config_.when_full == models::WhenFull::stall) return {};
    return copy_network::predict(
        {config_.outputs, config_.cyclic, config_.split, config_.buffer, !threshold_}, traffic);
  }

  [[nodiscard]] std::unique_ptr<models::CopyNetwork> build_stage(const char* name,
                                                                 Instruments& instruments) override {
    auto network = std::make_unique<models::CopyNetwork>(name, config_);
    add_occupancy(instruments, *network,
                  !threshold_ && config_.buffer > 0U ? *config_.buffer - 1 : threshold_, true);
    if (config_.buffer == 0U && !threshold_) {
      network->decided.bind(*this);
      add_input_metric(instruments, "overflow", Statistic::frequency, config_.inputs, [this](Port input) {
        return Sums{elapsed_slots(config_.clock.ticks(Slots(1))), static_cast<double>(overflows_[input])};
      });
    }
    if (!config_.rtl.empty())
      instruments.checks.push_back(
          lockstep_check("slots", [model = network.get()] { return model->slots_in_lockstep(); }));
    return network;
  }

 private:
  /// Without buffers, `overflow` is the share of slots in which an input's running sum is above the outputs.
  void write(const models::CopySlot& slot) override {
    std::uint32_t sum = 0;
    for (Port step = 0; step < config_.inputs; ++step) {
      const Port input = (slot.start + step) % config_.inputs;
      sum += slot.requests[input];
      overflows_[input] += sum > config_.outputs ? 1 : 0;
    }
  }

  models::CopyNetworkConfig config_;
  std::optional<std::uint32_t> threshold_;
  std::vector<std::uint64_t> overflows_;
};

}  // namespace

std::unique_ptr<CopyStageDesign> configure_copy_stage(const Section& section,
                                                      const models::FabricConfig& config) {
  return std::make_unique<CopyNetworkDesign>(section, config);
}

std::unique_ptr<Design> configure_copy_network(const Section& section, const models::FabricConfig& config) {
  return configure_copy_stage(section, config);
}

FabricKind copy_network_kind() {
  return {"copy-network",
          "Lee's multicast copy network",
          {{"fabric.scheduler",
            "cyclic (default) starts at the first input that the last slot did not serve in full; acyclic "
            "always starts at input 0"},
           {"fabric.split",
            "give the outputs that are left to the first request that does not fit; default false"},
           {"fabric.rtl", "blocks to run as RTL beside their models: running-adder, banyan"}},
          {"occupancy", "overflow"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return configure_copy_network({scenario}, config);
          },
          true};
}

}  // namespace switchbench::testbench
