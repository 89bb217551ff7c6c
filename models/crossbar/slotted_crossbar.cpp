#include <string>

#include <switchbench/models/crossbar.hpp>

#include "common/pressure.hpp"
#include "common/report.hpp"
#include "crossbar/class_layers.hpp"

namespace switchbench::models {

using crossbar::Crosspoints;
using crossbar::Link;
using crossbar::Matching;

namespace {

/// A slot's matchings follow one another, and must be done before the next slot's begin.
Cycles checked_latency(const CrossbarConfig& config, Cycles matching) {
  if (!config.output_rates.empty()) {
    throw ConfigError("fabric.output_rates", "every line of a slotted crossbar carries one cell a slot");
  }

  const Cycles slot = matching * config.speedup * config.classes.count;
  std::string work = config.scheduler.name;
  if (config.iterations > 1) work += " with " + std::to_string(config.iterations) + " iterations";
  if (config.speedup > 1) work += " at speed-up " + std::to_string(config.speedup);
  if (config.classes.count > 1) work += " for " + std::to_string(config.classes.count) + " classes";
  require_slot(config.clock, slot, work + " does not finish");
  return slot + Crosspoints::latency;
}

}  // namespace

struct SlottedCrossbar::Blocks : crossbar::Datapath {
  explicit Blocks(const CrossbarConfig& config)
      : crossbar::Datapath(config),
        speedup(config.speedup),
        voq(config.scheduler.queues == crossbar::Queues::voq),
        matching_latency(scheduler.block().latency_cycles()) {
    if (config.classes.count > 1) layers.emplace(config, *this);
  }

  std::uint32_t speedup;
  bool voq;
  Cycles matching_latency;

  Matching crossing;
  std::optional<crossbar::ClassLayers> layers;
};

SlottedCrossbar::SlottedCrossbar(const sc_core::sc_module_name& name, const CrossbarConfig& config)
    : SlottedFabric(name, config, {Cycles(0)}) {
  validate(config);
  blocks_ = std::make_unique<Blocks>(config);
  // Arbiters of the user's own may be slower than their scheduler knew.
  set_datapath_latency(checked_latency(config, blocks_->matching_latency));
  if (!blocks_->layers)
    allow_splitting(blocks_->requests, blocks_->occupied_outputs, blocks_->output_packets);
}

void SlottedCrossbar::validate(const CrossbarConfig& config) {
  checked_latency(config, crossbar::checked_scheduler_latency(config));
}

SlottedCrossbar::~SlottedCrossbar() = default;

std::vector<std::uint32_t> SlottedCrossbar::queue_depths() const { return blocks_->inputs.block().depths(); }

blocks::OccupancyMeter* SlottedCrossbar::occupancy_meter() { return &blocks_->meter; }

crossbar::DepthTotals SlottedCrossbar::depth_totals(Port input) const { return blocks_->depth_totals(input); }

crossbar::Counts SlottedCrossbar::counts() const { return blocks_->counts(); }

std::uint64_t SlottedCrossbar::queued_copies() const { return blocks_->packets(); }

double SlottedCrossbar::pressure(const Outlook& outlook) const {
  return input_pressure(blocks_->inputs.block().depths(),
                        static_cast<double>(blocks_->meter.packets()) / static_cast<double>(in.size()),
                        outlook);
}

void SlottedCrossbar::run_slot(const std::vector<Packet*>& arrivals) {
  Blocks& parts = *blocks_;
  const Ticks start = slot_start();
  const Ticks end = start + clock().ticks(Slots(1));
  if (parts.layers) {
    for (Packet* packet : arrivals) {
      if (!parts.layers->push(*packet, start)) refuse(*packet);
    }
    return parts.layers->cross(ready_outputs(), cycle(), end,
                               [this](Packet& packet, Port output) { send(packet, output); });
  }
  parts.push_all(arrivals, start, [this](Packet& packet) { refuse(packet); });
  const PortSet& ready = ready_outputs();
  if (parts.speedup > 1) return cross_with_speedup(ready, cycle(), end);
  if (!parts.requests.open(ready)) return;
  parts.pop_all(parts.match(cycle()), end, [this](Packet& packet, Link link) { send(packet, link.output); });
}

void SlottedCrossbar::cross_with_speedup(const PortSet& ready, Cycles decision, Ticks slot_end) {
  Blocks& parts = *blocks_;
  const Ticks handover = slot_end + clock().ticks(pipeline());
  const auto cross = [&] {
    parts.pop_all(parts.crossing, slot_end, [&](Packet& packet, Link link) {
      handed_over.write({packet.tag.id, handover, link.input, packet.tag.copy});
      parts.push_output(packet, slot_end);
    });
    parts.crossing.clear();
  };

  for (std::uint32_t round = 0; round < parts.speedup && parts.requests.open(ready); ++round) {
    const Matching& matching = parts.match(decision + parts.matching_latency * round);
    parts.crossing.insert(parts.crossing.end(), matching.begin(), matching.end());
    // A FIFO's next packet does not ask until the slot is over.
    if (parts.voq) cross();
  }
  cross();

  for (const Port output : parts.occupied_outputs) {
    if (ready.contains(output)) send(parts.pop_output(output, slot_end), output);
  }
}

}  // namespace switchbench::models
