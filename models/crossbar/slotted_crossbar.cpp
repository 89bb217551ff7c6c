#include <string>

#include <switchbench/models/crossbar.hpp>

#include "common/port_set.hpp"
#include "crossbar/datapath.hpp"

namespace switchbench::models {

using crossbar::Crosspoints;
using crossbar::Link;
using crossbar::Matching;

namespace {

/// A slot's matchings follow one another, and must be done before the next slot's begin.
Cycles checked_latency(const CrossbarConfig& config) {
  if (!config.output_rates.empty()) {
    throw ConfigError("fabric.output_rates", "every line of a slotted crossbar carries one cell a slot");
  }
  const Cycles matching = crossbar::checked_scheduler_latency(config);
  const Cycles slot = matching * config.speedup;
  if (slot > config.clock.cycles_per_slot) {
    std::string work = config.scheduler.name;
    if (config.iterations > 1) work += " with " + std::to_string(config.iterations) + " iterations";
    if (config.speedup > 1) work += " at speed-up " + std::to_string(config.speedup);
    throw ConfigError("clock.cycles_per_slot", work + " does not finish within a slot of " +
                                                   std::to_string(config.clock.cycles_per_slot.count()) +
                                                   " cycles; a slot needs " + std::to_string(slot.count()) +
                                                   " at least");
  }
  return slot + Crosspoints::latency;
}

}  // namespace

struct SlottedCrossbar::Blocks : crossbar::Datapath {
  explicit Blocks(const CrossbarConfig& config)
      : crossbar::Datapath(config),
        speedup(config.speedup),
        voq(config.scheduler.queues == crossbar::Queues::voq),
        matching_latency(config.scheduler.latency(config)),
        all_outputs(all_ports(config.outputs)) {}

  std::uint32_t speedup;
  bool voq;
  Cycles matching_latency;
  PortSet all_outputs;
  PortSet ready_outputs;
  Matching crossing;
};

SlottedCrossbar::SlottedCrossbar(const sc_core::sc_module_name& name, const CrossbarConfig& config)
    : SlottedFabric(name, config, {checked_latency(config)}), blocks_(std::make_unique<Blocks>(config)) {}

void SlottedCrossbar::validate(const CrossbarConfig& config) { checked_latency(config); }

SlottedCrossbar::~SlottedCrossbar() = default;

std::vector<std::uint32_t> SlottedCrossbar::queue_depths() const { return blocks_->inputs.depths(); }

crossbar::DepthTotals SlottedCrossbar::depth_totals(Port input) const {
  return blocks_->inputs.depth_totals(input);
}

crossbar::Counts SlottedCrossbar::counts() const { return blocks_->counts(); }

std::uint64_t SlottedCrossbar::queued_copies() const { return blocks_->packets(); }

const PortSet& SlottedCrossbar::ready_outputs() {
  if (all_outputs_ready()) return blocks_->all_outputs;
  PortSet& ready = blocks_->ready_outputs = blocks_->all_outputs;
  for (const Port output : blocks_->all_outputs) ready.erase_if(output, !output_ready(output));
  return ready;
}

void SlottedCrossbar::run_slot(const std::vector<Packet*>& arrivals) {
  crossbar::InputQueues& inputs = blocks_->inputs;
  const Cycles decision = cycle();
  const Ticks slot_start = clock().ticks(decision - Cycles(1));
  const Ticks slot_end = slot_start + clock().ticks(Slots(1));
  for (Packet* packet : arrivals) {
    if (inputs.full(packet->input)) {
      refuse(*packet);
    } else {
      inputs.push(*packet, slot_start);
    }
  }

  const PortSet& ready = ready_outputs();
  if (blocks_->speedup > 1) return cross_with_speedup(ready, decision, slot_end);
  if (!inputs.open(ready)) return;
  for (const Link link : blocks_->match(decision)) send(inputs.pop(link, slot_end), link.output);
}

void SlottedCrossbar::cross_with_speedup(const PortSet& ready, Cycles decision, Ticks slot_end) {
  Blocks& blocks = *blocks_;
  const Ticks handover = slot_end + clock().ticks(pipeline());
  const auto cross = [&] {
    for (const Link link : blocks.crossing) {
      Packet& packet = blocks.inputs.pop(link, slot_end);
      handed_over.write({packet.tag.id, handover, link.input, packet.tag.copy});
      blocks.outputs.push(packet);
    }
    blocks.crossing.clear();
  };

  for (std::uint32_t round = 0; round < blocks.speedup && blocks.inputs.open(ready); ++round) {
    const Matching& matching = blocks.match(decision + blocks.matching_latency * round);
    blocks.crossing.insert(blocks.crossing.end(), matching.begin(), matching.end());
    // A FIFO's next packet does not ask until the slot is over.
    if (blocks.voq) cross();
  }
  cross();

  for (const Port output : blocks.outputs.occupied()) {
    if (ready.contains(output)) send(blocks.outputs.pop(output), output);
  }
}

}  // namespace switchbench::models
