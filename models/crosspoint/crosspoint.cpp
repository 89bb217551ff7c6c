#include <algorithm>
#include <string>

#include <switchbench/models/crosspoint.hpp>

#include "common/busy_outputs.hpp"
#include "common/report.hpp"
#include "common/rtl_choice.hpp"
#include "crosspoint/output_schedulers.hpp"

namespace switchbench::models {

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
      : buffers(config.blocks.make<blocks::CrosspointBuffers>(
            "buffers", {config.inputs, config.outputs, config.buffer, config.clock})),
        arbiters(config.scheduler == CrosspointConfig::Scheduler::round_robin
                     ? make_arbiters("arbiters", config, {config.outputs, config.inputs})
                     : config.blocks.make<crosspoint::WeighingArbiters>(
                           "arbiters", {config.outputs, config.inputs}, config, &buffers.block())),
        meter(buffers.block().meter()),
        requests(buffers.block().requests()),
        busy(config.outputs) {}

  blocks::Part<blocks::CrosspointBuffersInterface> buffers;
  Arbiters arbiters;
  const blocks::OccupancyMeter& meter;
  const std::vector<PortSet>& requests;
  BusyOutputs busy;
};

Crosspoint::Crosspoint(const sc_core::sc_module_name& name, const CrosspointConfig& config)
    : SlottedFabric(name, config, {Cycles(0), false}) {
  config.validate();
  blocks_ = std::make_unique<Blocks>(config);
  // A buffer must show its next cell in time for the next slot's choice.
  const Cycles loop = blocks_->arbiters.block().latency_cycles() + blocks_->buffers.block().latency_cycles();
  require_slot(clock(), loop, "an output cannot choose and read a buffer");
  set_datapath_latency(loop);
  allow_splitting(blocks_->busy);
}

Crosspoint::~Crosspoint() = default;

std::vector<std::uint32_t> Crosspoint::queue_depths() const {
  std::vector<std::uint32_t> depths(out.size());
  for (Port output = 0; output < depths.size(); ++output) {
    for (const Port input : blocks_->requests[output])
      depths[output] += blocks_->buffers.block().length(input, output);
  }
  return depths;
}

blocks::OccupancyMeter* Crosspoint::occupancy_meter() { return &blocks_->buffers.block().meter(); }

std::uint64_t Crosspoint::grants_in_lockstep() const {
  return blocks_->arbiters.block().grants_in_lockstep();
}

std::uint64_t Crosspoint::queued_copies() const { return blocks_->meter.packets(); }

// A crosspoint fills only while others take turns at its output.
double Crosspoint::pressure(const Outlook& outlook) const {
  constexpr double rivalry = 0.35;
  double highest = 0;
  for (Port output = 0; output < outlook.outputs.size(); ++output) {
    double longest = 0;
    double all = outlook.outputs[output];
    for (const Port input : blocks_->requests[output]) {
      const Outlook::Input& coming = outlook.inputs[input];
      const double length = blocks_->buffers.block().length(input, output);
      longest = std::max(longest, length + (coming.output == output ? coming.burst : 0));
      all += length;
    }
    highest = std::max(highest, (1 - rivalry) * longest + rivalry * all);
  }
  return highest;
}

void Crosspoint::run_slot(const std::vector<Packet*>& arrivals) {
  Blocks& parts = *blocks_;
  const Cycles now = cycle();
  const Ticks start = slot_start();
  parts.busy.serve([&](Port output) {
    if (!output_ready(output)) return true;
    const Port input = parts.arbiters->grant(output, parts.requests[output], now);
    parts.arbiters->advance(output, input);
    send(parts.buffers->pop(input, output, start), output);
    return !parts.requests[output].empty();
  });
  for (Packet* packet : arrivals) {
    const bool idle = parts.requests[packet->output].empty();
    if (parts.buffers->push(*packet, start)) {
      parts.busy.add(packet->output, idle);
    } else {
      refuse(*packet);
    }
  }
  slot_ended.write(parts.meter.occupancy());
}

}  // namespace switchbench::models
