#include <algorithm>

#include <switchbench/models/blocks/queues.hpp>
#include <switchbench/models/output_buffered.hpp>

#include "common/busy_outputs.hpp"
#include "common/cells.hpp"
#include "common/output_lanes.hpp"
#include "common/queue_row.hpp"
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
  if (lines && (channels > 1 || service_probability < 1)) {
    throw ConfigError(channels > 1 ? "fabric.channels" : "fabric.service_probability",
                      "an Ethernet line sends one packet at a time, at its own rate");
  }
}

struct OutputBuffered::Blocks {
  explicit Blocks(const OutputBufferedConfig& config)
      : queues(config.blocks, "output_queues",
               {config.outputs, config.buffer, config.classes.count, config.clock}),
        channels(std::make_unique<output_buffered::Channels>("channels", config)),
        lanes(config),
        meter(queues.block().meter()),
        depths(queues.block().depths()),
        capacity(blocks::capacity_of(config.buffer)),
        channel_count(config.channels),
        certain(config.service_probability == 1),
        plain(config.channels == 1 && certain),
        tie_breaker(config.seed, 0),
        busy(config.outputs),
        in_service(certain ? 0 : config.outputs) {}

  QueueRow queues;
  blocks::Part<output_buffered::ChannelsInterface> channels;
  OutputLanes lanes;
  const blocks::OccupancyMeter& meter;
  const std::vector<std::uint32_t>& depths;
  std::uint32_t capacity;
  std::uint32_t channel_count;
  bool certain;  // A channel finishes in every slot.
  bool plain;    // The head leaves in every slot, so the channel has nothing to decide.
  TieBreaker tie_breaker;
  BusyOutputs busy;
  std::vector<std::vector<std::uint8_t>> in_service;  // unless certain: by output, each cell's class
  std::vector<Packet*> order;
};

OutputBuffered::OutputBuffered(const sc_core::sc_module_name& name, const OutputBufferedConfig& config)
    : SlottedFabric(name, config, {Cycles(0), false, 1, true}) {
  config.validate();
  require_rtl_blocks(config, {});
  blocks_ = std::make_unique<Blocks>(config);
  set_datapath_latency(bus_latency + blocks_->queues.block().latency_cycles() +
                       blocks_->channels.block().latency_cycles());
  allow_splitting(blocks_->tie_breaker, blocks_->busy, blocks_->lanes.held, blocks_->in_service);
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

/// Sends the cell that has `place` others before it in its class's queue.
template <class Queues>
[[gnu::always_inline]] inline void OutputBuffered::finish(Queues& queues, Port output, std::uint32_t lane,
                                                          std::uint32_t place) {
  const blocks::QueuesInterface::Taken taken = queues.take({output, lane}, place, slot_start());
  const bool last = taken.head != taken.packet;
  blocks_->lanes.note(output, lane, last);
  send_cell(*taken.packet, output, last);
}

/// A cell keeps its channel until it finishes, whatever class comes meanwhile.
void OutputBuffered::serve_by_chance(Port output) {
  Blocks& parts = *blocks_;
  std::vector<std::uint8_t>& cells = parts.in_service[output];
  const auto among = [&](std::size_t first, std::uint32_t lane) {
    return static_cast<std::uint32_t>(std::count(cells.data(), cells.data() + first, lane));
  };
  while (cells.size() < std::min(parts.depths[output], parts.channel_count)) {
    const std::uint32_t next = parts.lanes.choose(output, cycle(), [&](std::uint32_t lane) {
      const bool waits = parts.queues->length({output, lane}) > among(cells.size(), lane);
      return waits ? parts.lanes.size_of(parts.queues->head({output, lane})) : 0;
    });
    if (next == OutputLanes::none) break;
    cells.push_back(static_cast<std::uint8_t>(next));
  }
  for (const std::uint32_t place :
       parts.channels->serve(cycle(), output, static_cast<std::uint32_t>(cells.size()))) {
    finish(*parts.queues.operator->(), output, cells[place], among(place, cells[place]));
    cells.erase(cells.begin() + place);
  }
}

template <class Queues>
void OutputBuffered::serve(Queues& queues) {
  Blocks& parts = *blocks_;
  const Cycles now = cycle();
  parts.lanes.begin_slot(only_ready(), partly_ready());
  parts.busy.serve([&](Port output) {
    if (!parts.lanes.is_ready(output)) return true;
    if (!parts.certain) {
      serve_by_chance(output);
      return parts.depths[output] != 0;
    }
    std::uint32_t sent = 0;
    do {
      const std::uint32_t next = parts.lanes.choose(output, now, [&](std::uint32_t lane) {
        return parts.lanes.size_of(parts.queues->head({output, lane}));
      });
      if (next == OutputLanes::none) break;
      finish(queues, output, next, 0);
    } while (++sent != parts.channel_count && parts.depths[output] != 0);
    if (!parts.plain) parts.channels->serve(now, output, sent);
    return parts.depths[output] != 0;
  });
}

template <class Queues>
void OutputBuffered::store(Queues& queues, const std::vector<Packet*>& arrivals) {
  Blocks& parts = *blocks_;
  const Ticks start = slot_start();
  for (Packet* packet : parts.tie_breaker.shuffle(arrivals, parts.order)) {
    const Port output = packet->output;
    const std::uint32_t depth = parts.depths[output];
    if (packet->tag.cells > 1 && !parts.certain && parts.channel_count > 1)
      report_fault(*this, "order", "channels that finish by chance would put a packet's cells out of order");
    const auto push = [&] { return queues.push({output, parts.lanes.of(*packet)}, *packet, start); };
    if (push_cells(
            *packet, parts.queues.block(), [&] { return parts.capacity - depth; }, push) == 0) {
      refuse(*packet);
      continue;
    }
    parts.busy.add(output, depth == 0);
    for (std::uint32_t cell = 0; !parts.plain && cell < packet->tag.cells; ++cell)
      parts.channels->expect(output);
  }
}

void OutputBuffered::run_slot(const std::vector<Packet*>& arrivals) {
  Blocks& parts = *blocks_;
  parts.queues.with([&](auto& queues) {
    serve(queues);
    store(queues, arrivals);
  });
  slot_ended.write(parts.meter.occupancy());
}

}  // namespace switchbench::models
