#include <algorithm>
#include <string>

#include <switchbench/models/crosspoint.hpp>

#include "common/busy_outputs.hpp"
#include "common/cells.hpp"
#include "common/output_lanes.hpp"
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

/// Each class of each output has an arbiter of its own.
struct Crosspoint::Blocks {
  static constexpr Port nobody = max_ports;

  explicit Blocks(const CrosspointConfig& config)
      : outputs(config.outputs),
        queues(config.outputs * config.classes.count),
        capacity(blocks::capacity_of(config.buffer)),
        weighs_sizes(config.classes.scheduler == Classes::Scheduler::dwrr),
        buffers(config.blocks.make<blocks::CrosspointBuffers>(
            "buffers", {config.inputs, outputs, config.buffer, config.clock, config.classes.count})),
        arbiters(config.scheduler == CrosspointConfig::Scheduler::round_robin
                     ? make_arbiters("arbiters", config, {queues, config.inputs})
                     : config.blocks.make<crosspoint::WeighingArbiters>("arbiters", {queues, config.inputs},
                                                                        config, &buffers.block())),
        lanes(config),
        meter(buffers.block().meter()),
        requests(buffers.block().requests()),
        busy(outputs),
        waiting(outputs),
        chosen(queues, nobody) {
    if (requests.size() != queues)
      throw ConfigError("traffic.classes", "these crosspoint buffers have no classes");
  }

  [[nodiscard]] std::uint32_t depth(Port input, Port output) const {
    std::uint32_t cells = 0;
    for (Port queue = output; queue < queues; queue += outputs) cells += buffers.block().length(input, queue);
    return cells;
  }

  /// The input whose packet goes next from a class's queues at an output.
  Port choice(Port queue, Cycles cycle) {
    Port& input = chosen[queue];
    if (input != nobody) return input;
    input = arbiters->grant(queue, requests[queue], cycle);
    arbiters->advance(queue, input);
    return input;
  }

  Port outputs;
  Port queues;  // at all the outputs
  std::uint32_t capacity;
  bool weighs_sizes;
  blocks::Part<blocks::CrosspointBuffersInterface> buffers;
  Arbiters arbiters;
  OutputLanes lanes;
  const blocks::OccupancyMeter& meter;
  const std::vector<PortSet>& requests;
  BusyOutputs busy;
  std::vector<std::uint32_t> waiting;  // cells, by output
  std::vector<Port> chosen;            // by queue: an input that is granted, until its packet's last cell
};

Crosspoint::Crosspoint(const sc_core::sc_module_name& name, const CrosspointConfig& config)
    : SlottedFabric(name, config, {Cycles(0), false, 1, true}) {
  config.validate();
  blocks_ = std::make_unique<Blocks>(config);
  // A buffer must show its next cell in time for the next slot's choice.
  const Cycles loop = blocks_->arbiters.block().latency_cycles() + blocks_->buffers.block().latency_cycles();
  require_slot(clock(), loop, "an output cannot choose and read a buffer");
  set_datapath_latency(loop);
  allow_splitting(blocks_->busy, blocks_->waiting, blocks_->chosen, blocks_->lanes.held);
}

Crosspoint::~Crosspoint() = default;

std::vector<std::uint32_t> Crosspoint::queue_depths() const { return blocks_->waiting; }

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
    const double all = outlook.outputs[output] + blocks_->waiting[output];
    for (Port queue = output; queue < blocks_->queues; queue += blocks_->outputs) {
      for (const Port input : blocks_->requests[queue]) {
        const Outlook::Input& coming = outlook.inputs[input];
        longest =
            std::max(longest, blocks_->depth(input, output) + (coming.output == output ? coming.burst : 0));
      }
    }
    highest = std::max(highest, (1 - rivalry) * longest + rivalry * all);
  }
  return highest;
}

void Crosspoint::run_slot(const std::vector<Packet*>& arrivals) {
  Blocks& parts = *blocks_;
  const Cycles now = cycle();
  const Ticks start = slot_start();
  parts.lanes.begin_slot(only_ready(), partly_ready());
  parts.busy.serve([&](Port output) {
    if (!parts.lanes.is_ready(output)) return true;
    // Deficit round robin must know the size of the packet that each class would send.
    const std::uint32_t lane = parts.lanes.choose(output, now, [&](std::uint32_t index) {
      const Port queue = index * parts.outputs + output;
      if (parts.requests[queue].empty()) return 0U;
      return parts.weighs_sizes ? parts.lanes.size_of(&parts.buffers->head(parts.choice(queue, now), queue))
                                : 1U;
    });
    if (lane == OutputLanes::none) return true;
    const Port queue = lane * parts.outputs + output;
    const Port input = parts.choice(queue, now);
    Packet& packet = parts.buffers->pop(input, queue, start);
    const bool last = packet.tag.cells == 1 || parts.buffers->length(input, queue) == 0 ||
                      &parts.buffers->head(input, queue) != &packet;
    if (last) parts.chosen[queue] = Blocks::nobody;
    parts.lanes.note(output, lane, last);
    send_cell(packet, output, last);
    return --parts.waiting[output] != 0;
  });
  for (Packet* packet : arrivals) {
    const auto room = [&] { return parts.capacity - parts.depth(packet->input, packet->output); };
    if (!push_cells(*packet, parts.buffers.block(), room,
                    [&] { return parts.buffers->push(*packet, start); })) {
      refuse(*packet);
      continue;
    }
    std::uint32_t& waiting = parts.waiting[packet->output];
    parts.busy.add(packet->output, waiting == 0);
    waiting += packet->tag.cells;
  }
  slot_ended.write(parts.meter.occupancy());
}

}  // namespace switchbench::models
