#include <numeric>
#include <string>

#include <switchbench/models/multicast_switch.hpp>

#include "multicast_switch/distributor.hpp"

namespace switchbench::models {
namespace {

void require_fit(const Fabric& stage, const Fabric& whole, std::size_t inputs) {
  if (stage.in.size() != inputs || stage.out.size() != whole.out.size()) {
    throw ConfigError("fabric.ports", std::string(stage.name()) + " needs " + std::to_string(inputs) +
                                          " inputs and " + std::to_string(whole.out.size()) + " outputs");
  }
  if (stage.clock().period != whole.clock().period ||
      stage.clock().cycles_per_slot != whole.clock().cycles_per_slot) {
    throw ConfigError("clock.cycles_per_slot", std::string(stage.name()) + " needs the switch's own clock");
  }
}

}  // namespace

/// Connects the copy network to the router, and counts the time that copies spend between them, which neither
/// stage sees.
class MulticastSwitch::Link final : public DirectPorts,
                                    public tlm::tlm_analysis_if<CopySlot>,
                                    public tlm::tlm_analysis_if<PacketEvent> {
 public:
  explicit Link(MulticastSwitch& whole)
      : distributor("distributor", static_cast<Port>(whole.out.size()), whole.clock(), whole.handed_over),
        first_(whole.copy_network_->direct()),
        last_(whole.router_->direct()),
        slot_(whole.clock().ticks(Slots(1))),
        pipeline_slots_(whole.clock().ticks(whole.handover_pipeline()) / slot_) {
    if (is_direct() && !last_->may_stall()) distributor.join(*first_, *last_);
  }

  /// Slots that copies were held back for, and the pipeline of those that the router then dropped.
  [[nodiscard]] double copy_slots() const {
    const std::uint64_t on_the_way = granted_ - distributor.copies_dealt();
    const std::uint64_t entry_slots = distributor.sum_of_entry_slots() + on_the_way * (now() / slot_);
    return static_cast<double>(
        static_cast<std::int64_t>(entry_slots - due_slots_ + dropped_ * pipeline_slots_));
  }

  // The switch's own direct ports are those of its two stages.
  [[nodiscard]] bool is_direct() const { return first_ != nullptr && last_ != nullptr; }
  [[nodiscard]] PacketPool& pool() override { return first_->pool(); }
  [[nodiscard]] bool takes(const PacketTag& tag) const override { return first_->takes(tag); }
  void offer(std::vector<Packet*>& packets) override { first_->offer(packets); }
  void deliver_to(Receiver& receiver) override { last_->deliver_to(receiver); }

  void write(const CopySlot& slot) override {
    const std::uint64_t copies = std::accumulate(slot.grants.begin(), slot.grants.end(), 0U);
    granted_ += copies;
    due_slots_ += copies * (now() / slot_ + 1 + pipeline_slots_);
  }

  void write(const PacketEvent& router_drop) override { dropped_ += router_drop.copies; }

  multicast_switch::Distributor distributor;

 private:
  DirectPorts* first_;
  DirectPorts* last_;
  Ticks slot_;
  std::uint64_t pipeline_slots_;
  std::uint64_t granted_ = 0;
  std::uint64_t due_slots_ = 0;  // in which the granted copies would enter an idle router, summed modulo 2^64
  std::uint64_t dropped_ = 0;
};

MulticastSwitch::MulticastSwitch(const sc_core::sc_module_name& name, const CopyNetworkConfig& config,
                                 const Make<Fabric>& make_router)
    : MulticastSwitch(
          name, config, [&](const char* stage) { return std::make_unique<CopyNetwork>(stage, config); },
          make_router) {}

MulticastSwitch::MulticastSwitch(const sc_core::sc_module_name& name, const FabricConfig& config,
                                 const Make<CopyNetwork>& make_copy_network, const Make<Fabric>& make_router)
    : Fabric(name, config), copy_network_(make_copy_network("copy_network")), router_(make_router("router")) {
  if (config.route || config.blocking_outputs)
    throw ConfigError(
        "fabric.kind",
        "a multicast switch's addresses are its outputs, and only its router can call b_transport");
  require_fit(*copy_network_, *this, in.size());
  require_fit(*router_, *this, out.size());
  link_ = std::make_unique<Link>(*this);

  for (std::size_t port = 0; port < in.size(); ++port) in[port].bind(copy_network_->in[port]);
  for (std::size_t port = 0; port < out.size(); ++port) {
    copy_network_->out[port].bind(link_->distributor.in[port]);
    link_->distributor.out[port].bind(router_->in[port]);
    router_->out[port].bind(out[port]);
  }
  copy_network_->decided.bind(*link_);
  copy_network_->dropped.bind(dropped);
  router_->dropped.bind(*link_);
  router_->dropped.bind(dropped);
}

MulticastSwitch::~MulticastSwitch() = default;

Cycles MulticastSwitch::handover_pipeline() const {
  const Cycles slot = clock().cycles_per_slot;
  return slot * (copy_network_->pipeline().count() / slot.count() + 1);
}

Cycles MulticastSwitch::pipeline() const { return handover_pipeline() + router_->pipeline(); }

std::uint64_t MulticastSwitch::held_copies() const {
  return copy_network_->held_copies() + link_->distributor.held_copies() + router_->held_copies();
}

std::optional<double> MulticastSwitch::copy_slots() const {
  const std::optional<double> routing = router_->copy_slots();
  if (!routing) return std::nullopt;
  return *copy_network_->copy_slots() + link_->copy_slots() + *routing;
}

std::vector<std::uint32_t> MulticastSwitch::queue_depths() const { return copy_network_->queue_depths(); }

blocks::OccupancyMeter* MulticastSwitch::occupancy_meter() { return copy_network_->occupancy_meter(); }

DirectPorts* MulticastSwitch::direct() { return link_->is_direct() ? link_.get() : nullptr; }

std::vector<SlottedFabric*> MulticastSwitch::nodes() {
  std::vector<SlottedFabric*> all = router_->nodes();
  if (!all.empty()) all.insert(all.begin(), copy_network_.get());
  return all;
}

std::optional<double> MulticastSwitch::held_back_slots() const { return router_->held_back_slots(); }

}  // namespace switchbench::models
