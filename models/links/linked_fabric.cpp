#include <switchbench/models/linked_fabric.hpp>

#include "links/links.hpp"

namespace switchbench::models {
namespace {

const FabricConfig& checked(const FabricConfig& config, const LinkConfig& links) {
  if (config.clock.period.value() < 2)
    throw ConfigError("clock.period_ns", "links need a period of two ticks of SystemC's time");
  if (!links.port_headroom.empty() && links.port_headroom.size() != config.inputs)
    throw ConfigError("fabric.headroom", "expected a headroom for each input");
  if (!links.port_delay.empty() && links.port_delay.size() != config.inputs)
    throw ConfigError("fabric.link_delay", "expected a delay for each input");
  for (const FlowControl control : links.control) {
    if (control == FlowControl::credit && links.credits == 0)
      throw ConfigError("fabric.credits", "deadlock: a sender without credits never sends");
    if (control == FlowControl::pause && links.resume_below == 0)
      throw ConfigError("fabric.resume_below",
                        "deadlock: an input never holds fewer than 0 cells, so a pause would never end");
    if (control == FlowControl::pause && links.resume_below > links.pause_above + 1)
      throw ConfigError("fabric.resume_below",
                        "a sender would be told to go on above the level at which it is paused");
  }
  return config;
}

}  // namespace

LinkedFabric::LinkedFabric(const sc_core::sc_module_name& name, const FabricConfig& config,
                           const LinkConfig& links,
                           const std::function<std::unique_ptr<Fabric>(const char* name)>& make_core)
    : Fabric(name, checked(config, links), max_ends), core_(make_core("core")), delay_(links.delay) {
  if (core_->in.size() != in.size() || core_->out.size() != out.size() ||
      core_->clock().ticks(Slots(1)) != clock().ticks(Slots(1)))
    throw ConfigError("fabric.ports",
                      std::string(core_->name()) + " needs the ports and the slot of its links");
  links_ = std::make_unique<Links>("links", *this, config, links);
}

LinkedFabric::~LinkedFabric() = default;

const LinkedFabric::Totals& LinkedFabric::totals(std::uint32_t traffic_class) const {
  return links_->row.totals(traffic_class);
}

DirectPorts* LinkedFabric::direct() { return links_->is_direct() ? links_.get() : nullptr; }

Cycles LinkedFabric::pipeline() const { return core_->pipeline() + clock().cycles_per_slot * delay_.count(); }

// The link's delay counts as pipeline, so it is subtracted for each copy that has left.
std::optional<double> LinkedFabric::copy_slots() const {
  const std::optional<double> inside = links_->is_direct() ? core_->copy_slots() : std::nullopt;
  if (!inside) return std::nullopt;
  return *inside + static_cast<double>(links_->row.copy_slots() - links_->copies_out() * delay_.count());
}

std::uint64_t LinkedFabric::held_copies() const { return links_->copies() + core_->held_copies(); }

}  // namespace switchbench::models
