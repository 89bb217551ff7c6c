#include <algorithm>

#include <switchbench/models/blocks/queues.hpp>
#include <switchbench/models/output_buffered.hpp>

#include "common/busy_outputs.hpp"
#include "common/rtl_choice.hpp"
#include "common/tie_breaker.hpp"
#include "output_buffered/channels.hpp"

namespace switchbench::models {

namespace {

/// Each input has a bus to all the outputs, where an address filter picks out their own packets.
constexpr Cycles bus_latency{1};

}  // namespace

void OutputBufferedConfig::validate() const {
  if (buffer == 0U) {
    throw ConfigError("fabric.buffer",
                      "an output's buffer counts the packets in service, so it is 1 at least");
  }
  if (channels == 0) throw ConfigError("fabric.channels", "an output needs a channel");
  if (!(service_probability >= least_service_probability && service_probability <= 1)) {
    throw ConfigError("fabric.service_probability", "the service probability is from 0.001 to 1");
  }
}

struct OutputBuffered::Blocks {
  explicit Blocks(const OutputBufferedConfig& config)
      : queues(config.blocks.make<blocks::FifoQueues>("output_queues",
                                                      {config.outputs, config.buffer, 1, config.clock})),
        channels(std::make_unique<output_buffered::Channels>("channels", config)),
        meter(queues.block().meter()),
        depths(queues.block().depths()),
        plain(config.channels == 1 && config.service_probability == 1),
        lots(config.seed, 0),
        busy(config.outputs) {}

  blocks::Part<blocks::QueuesInterface> queues;
  blocks::Part<output_buffered::ChannelsInterface> channels;
  const blocks::OccupancyMeter& meter;
  const std::vector<std::uint32_t>& depths;
  bool plain;  // The head leaves in every slot, so the channel has nothing to decide.
  TieBreaker lots;
  BusyOutputs busy;
  std::vector<Packet*> order;
};

OutputBuffered::OutputBuffered(const sc_core::sc_module_name& name, const OutputBufferedConfig& config)
    : SlottedFabric(name, config, {Cycles(0), false}) {
  config.validate();
  require_rtl_blocks(config, {});
  blocks_ = std::make_unique<Blocks>(config);
  set_datapath_latency(bus_latency + blocks_->queues.block().latency_cycles() +
                       blocks_->channels.block().latency_cycles());
  allow_splitting(blocks_->lots, blocks_->busy);
}

OutputBuffered::~OutputBuffered() = default;

std::vector<std::uint32_t> OutputBuffered::queue_depths() const { return blocks_->depths; }

blocks::OccupancyMeter* OutputBuffered::occupancy_meter() { return &blocks_->queues.block().meter(); }

std::uint64_t OutputBuffered::unfinished_work() const {
  return blocks_->plain ? queued_copies() : blocks_->channels.block().unfinished_work();
}

std::uint64_t OutputBuffered::queued_copies() const { return blocks_->meter.packets(); }

double OutputBuffered::pressure(const Outlook& outlook) const {
  double longest = 0;
  for (Port output = 0; output < outlook.outputs.size(); ++output)
    longest = std::max(longest, blocks_->depths[output] + outlook.outputs[output]);
  return longest;
}

void OutputBuffered::run_slot(const std::vector<Packet*>& arrivals) {
  Blocks& parts = *blocks_;
  const Ticks start = slot_start();
  const auto finish = [&](Port output, std::uint32_t place) {
    send(*parts.queues->take({output}, place, start).packet, output);
  };
  parts.busy.serve([&](Port output) {
    if (!output_ready(output)) return true;
    if (parts.plain) {
      finish(output, 0);
    } else {
      for (const std::uint32_t place : parts.channels->serve(cycle(), output, parts.depths[output]))
        finish(output, place);
    }
    return parts.depths[output] != 0;
  });
  for (Packet* packet : parts.lots.shuffle(arrivals, parts.order)) {
    const std::uint32_t length = parts.queues->push({packet->output}, *packet, start);
    if (length == 0) {
      refuse(*packet);
      continue;
    }
    parts.busy.add(packet->output, length == 1);
    if (!parts.plain) parts.channels->expect(packet->output);
  }
  slot_ended.write(parts.meter.occupancy());
}

}  // namespace switchbench::models
