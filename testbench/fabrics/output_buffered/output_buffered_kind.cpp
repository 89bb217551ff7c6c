#include <switchbench/models/output_buffered.hpp>
#include <switchbench/testbench/design.hpp>

#include "common/catalog.hpp"
#include "common/configuration.hpp"
#include "common/occupancy.hpp"
#include "output_buffered/theory.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;

using models::OutputBufferedConfig;

OutputBufferedConfig read_config(const Section& section, const models::FabricConfig& common) {
  OutputBufferedConfig config{common};
  config.channels =
      static_cast<std::uint32_t>(section.scenario.integer(section.key("channels"), {1, max_ports}, 1));
  config.service_probability = section.scenario.number(
      section.key("service_probability"), {OutputBufferedConfig::least_service_probability, 1}, 1.0);
  if (config.channels > 1 && config.service_probability < 1 && longest_in_cells(section.scenario) > 1)
    section.scenario.reject("traffic.cells",
                            "channels that finish by chance would put a packet's cells out of order");
  return validated(section, config);
}

class OutputBufferedDesign final : public Design, private tlm::tlm_analysis_if<models::Occupancy> {
 public:
  OutputBufferedDesign(const Section& section, const models::FabricConfig& common)
      : config_(read_config(section, common)),
        threshold_(read_overflow_threshold(section, common.buffer)),
        built_(section.is_built()) {}

  [[nodiscard]] Contract contract() const override {
    Contract contract;
    if (config_.channels > 1 && config_.service_probability < 1) contract.order = Order::none;
    contract.copies_per_slot = config_.channels;
    return contract;
  }

  [[nodiscard]] std::vector<Architecture> architecture() const override {
    Architecture promised =
        architecture_of(config_, Architecture::Queues::output, Architecture::Buffers::output);
    promised.links = std::min(config_.channels, config_.buffer.value_or(config_.channels));
    promised.service_probability = config_.service_probability;
    promised.admits_by_lot = true;
    promised.sampled = built_;
    return {promised};
  }

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    return output_buffered::predict(
        {config_.channels, config_.service_probability, config_.buffer, never_drops(config_)}, threshold_,
        traffic);
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    auto fabric = std::make_unique<models::OutputBuffered>(name, config_);
    fabric_ = fabric.get();
    fabric->slot_ended.bind(*this);
    add_occupancy(instruments, *fabric, threshold_, false);
    instruments.metrics.push_back({"unfinished_work", {}, Statistic::mean, [this] {
                                     return Sums{
                                         elapsed_slots(config_.clock.ticks(Slots(1))) * config_.outputs,
                                         static_cast<double>(work_slots_)};
                                   }});
    return fabric;
  }

 private:
  void write(const models::Occupancy& /*occupancy*/) override { work_slots_ += fabric_->unfinished_work(); }

  OutputBufferedConfig config_;
  std::optional<std::uint32_t> threshold_;
  bool built_;

  const models::OutputBuffered* fabric_ = nullptr;
  std::uint64_t work_slots_ = 0;
};

}  // namespace

std::unique_ptr<Design> configure_output_buffered(const Section& section,
                                                  const models::FabricConfig& config) {
  return std::make_unique<OutputBufferedDesign>(section, config);
}

FabricKind output_buffered_kind() {
  return {"output-buffered",
          "a queue and one or more channels at each output",
          {{"fabric.channels", "cells that an output serves at once; default 1"},
           {"fabric.service_probability",
            "the chance that a busy channel finishes its cell in a slot, 0.001 to 1; default 1"}},
          {"occupancy", "overflow", "unfinished_work"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return configure_output_buffered({scenario}, config);
          },
          true,
          true};
}

}  // namespace switchbench::testbench
