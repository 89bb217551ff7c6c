#include <string>

#include <switchbench/models/crosspoint.hpp>

#include "common/busy_outputs.hpp"
#include "common/rtl_choice.hpp"
#include "crosspoint/crosspoint_buffers.hpp"
#include "crosspoint/output_schedulers.hpp"

namespace switchbench::models {

using crosspoint::CrosspointBuffers;
using crosspoint::OutputSchedulers;

namespace {

/// Throws if a buffer would not show its next cell in time for the next slot's choice.
Cycles checked_latency(const CrosspointConfig& config) {
  config.validate();
  const Cycles loop = OutputSchedulers::latency(config) + CrosspointBuffers::latency;
  if (loop > config.clock.cycles_per_slot) {
    throw ConfigError("clock.cycles_per_slot", "an output cannot choose and read a buffer within a slot of " +
                                                   std::to_string(config.clock.cycles_per_slot.count()) +
                                                   " cycles; a slot needs " + std::to_string(loop.count()) +
                                                   " at least");
  }
  return loop;
}

}  // namespace

void CrosspointConfig::validate() const {
  if (buffer == 0U)
    throw ConfigError("fabric.buffer", "every cell waits at its crosspoint, which needs room for 1 at least");
  if (scheduler != Scheduler::round_robin && !rtl.empty()) {
    throw ConfigError("fabric.rtl", "only the round-robin scheduler has an arbiter to run as RTL");
  }
  require_rtl_blocks(*this, {"arbiter"});
}

struct Crosspoint::Blocks {
  explicit Blocks(const CrosspointConfig& config)
      : buffers("buffers", config), schedulers("schedulers", config), busy(config.outputs) {}

  CrosspointBuffers buffers;
  OutputSchedulers schedulers;
  BusyOutputs busy;
};

Crosspoint::Crosspoint(const sc_core::sc_module_name& name, const CrosspointConfig& config)
    : SlottedFabric(name, config, {checked_latency(config), false}),
      blocks_(std::make_unique<Blocks>(config)) {}

Crosspoint::~Crosspoint() = default;

std::vector<std::uint32_t> Crosspoint::queue_depths() const { return blocks_->buffers.column_depths(); }

std::uint64_t Crosspoint::grants_in_lockstep() const { return blocks_->schedulers.grants_in_lockstep(); }

std::uint64_t Crosspoint::queued_copies() const { return blocks_->buffers.counts().packets(); }

void Crosspoint::run_slot(const std::vector<Packet*>& arrivals) {
  CrosspointBuffers& buffers = blocks_->buffers;
  const Cycles now = cycle();
  blocks_->busy.serve([&](Port output) {
    if (output_ready(output))
      send(buffers.pop(blocks_->schedulers.choose(output, buffers, now), output), output);
    return !buffers.requests(output).empty();
  });
  for (Packet* packet : arrivals) {
    if (buffers.has_room_for(*packet)) {
      blocks_->busy.add(packet->output, buffers.requests(packet->output).empty());
      buffers.push(*packet);
    } else {
      refuse(*packet);
    }
  }
  slot_ended.write(buffers.counts().occupancy());
}

}  // namespace switchbench::models
