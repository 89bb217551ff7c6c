#include <string>

#include <switchbench/models/crossbar.hpp>

#include "common/pressure.hpp"
#include "common/report.hpp"
#include "crossbar/crossing.hpp"

namespace switchbench::models {

using crossbar::Crosspoints;
using crossbar::Link;

namespace {

/// A slot's matchings follow one another, and must be done before the next slot's begin.
Cycles checked_latency(const CrossbarConfig& config, Cycles matching) {
  if (!config.output_rates.empty()) {
    throw ConfigError("fabric.output_rates", "every line of a slotted crossbar carries one cell a slot");
  }

  if (config.lines && config.lines->cut_through && config.has_output_queues()) {
    throw ConfigError("fabric.cut_through",
                      "a packet that is put together at its output cannot be cut through; that needs "
                      "fabric.switching = \"packet\" and no speed-up");
  }

  const Cycles slot = matching * config.speedup;
  std::string work = config.scheduler.name;
  if (config.iterations > 1) work += " with " + std::to_string(config.iterations) + " iterations";
  if (config.speedup > 1) work += " at speed-up " + std::to_string(config.speedup);
  require_slot(config.clock, slot, work + " does not finish");
  return slot + Crosspoints::latency;
}

}  // namespace

struct SlottedCrossbar::Blocks : crossbar::Datapath {
  explicit Blocks(const CrossbarConfig& config)
      : crossbar::Datapath(config), crossing(config, *this), hands_over(config.speedup > 1) {
    if (outputs) lanes.emplace(config);
  }

  crossbar::Crossing crossing;
  std::optional<OutputLanes> lanes;  // of the output queues
  bool hands_over;
};

SlottedCrossbar::SlottedCrossbar(const sc_core::sc_module_name& name, const CrossbarConfig& config)
    : SlottedFabric(name, config, {Cycles(0), true, 1, true}) {
  validate(config);
  blocks_ = std::make_unique<Blocks>(config);
  Blocks& parts = *blocks_;
  // A user's arbiters may be slower than the latency that the scheduler stated.
  set_datapath_latency(checked_latency(config, parts.crossing.matching_latency()));
  for (const auto& matcher : parts.matchers) allow_splitting(matcher->requests);
  if (config.switching == crossbar::Switching::packet) allow_splitting(parts.crossing.holds);
  if (parts.crossing.turns) allow_splitting(parts.crossing.turns->turns);
  if (parts.lanes) allow_splitting(parts.occupied_outputs, parts.output_packets, parts.lanes->held);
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
  parts.crossing.push(arrivals, start, [this](Packet& packet) { refuse(packet); });
  if (!parts.outputs) {
    return parts.crossing.cross(
        ready_outputs(), partly_ready(), cycle(),
        end, [this](Packet & packet, Link link, bool last) __attribute__((always_inline)) {
          send_cell(packet, link.output, last);
        });
  }
  const Ticks handover = end + clock().ticks(pipeline());
  parts.crossing.cross(ready_outputs(), partly_ready(), cycle(), end,
                       [&](Packet& packet, Link link, bool last) {
                         note_crossing(packet, link.output, last);
                         ++parts.output_packets;
                         if (!last) return;
                         if (parts.hands_over)
                           handed_over.write({packet.tag.id, handover, link.input, packet.tag.copy});
                         for (std::uint32_t cell = 0; cell < packet.tag.cells; ++cell)
                           parts.push_output(packet, parts.lanes->of(packet), end);
                       });
  serve_outputs(end);
}

void SlottedCrossbar::serve_outputs(Ticks slot_end) {
  Blocks& parts = *blocks_;
  const Cycles now = cycle();
  parts.lanes->begin_slot(only_ready(), partly_ready());
  for (const Port output : parts.occupied_outputs) {
    if (!parts.lanes->is_ready(output)) continue;
    const std::uint32_t lane = parts.lanes->choose(output, now, [&](std::uint32_t index) {
      return parts.lanes->size_of((*parts.outputs)->head({output, index}));
    });
    if (lane == OutputLanes::none) continue;
    const auto [packet, head] = parts.pop_output(output, lane, slot_end);
    parts.lanes->note(output, lane, head != packet);
    send_cell(*packet, output, head != packet);
  }
}

}  // namespace switchbench::models
