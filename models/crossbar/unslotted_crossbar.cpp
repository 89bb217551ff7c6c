#include <switchbench/models/crossbar.hpp>

#include "crossbar/unslotted_control.hpp"

namespace switchbench::models {

UnslottedCrossbar::UnslottedCrossbar(const sc_core::sc_module_name& name, const CrossbarConfig& config)
    : Fabric(name, config), control_(std::make_unique<Control>("control", *this, config)) {}

void UnslottedCrossbar::validate(const CrossbarConfig& config) {
  Control::checked(config);
  const crossbar::LineRates checked_rates(config);
}

UnslottedCrossbar::~UnslottedCrossbar() = default;

Cycles UnslottedCrossbar::pipeline() const { return control_->pipeline(); }

std::uint64_t UnslottedCrossbar::held_copies() const { return control_->held_copies(); }

std::optional<double> UnslottedCrossbar::copy_slots() const {
  return control_->copy_ticks() / static_cast<double>(clock().ticks(Slots(1)));
}

std::vector<std::uint32_t> UnslottedCrossbar::queue_depths() const {
  return control_->datapath().inputs.block().depths();
}

blocks::OccupancyMeter* UnslottedCrossbar::occupancy_meter() { return &control_->datapath().meter; }

DirectPorts* UnslottedCrossbar::direct() {
  return configured_route() || control_->stalls() ? nullptr : control_.get();
}

std::optional<double> UnslottedCrossbar::held_back_slots() const {
  return control_->held_back_ticks() / static_cast<double>(clock().ticks(Slots(1)));
}

crossbar::DepthTotals UnslottedCrossbar::depth_totals(Port input) const {
  return control_->datapath().depth_totals(input);
}

crossbar::Counts UnslottedCrossbar::counts() const { return control_->datapath().counts(); }

}  // namespace switchbench::models
