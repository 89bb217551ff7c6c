#pragma once

#include <vector>

#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/fabric.hpp>

#include "common/busy_outputs.hpp"

namespace switchbench::models {

/// The Ethernet line behind each output, and the FIFO that lets the core run ahead of it. Each cell lasts its
/// share of its packet's time on the line, but cannot end before the slot in which the core moves it.
class OutputLines {
 public:
  using Cell = SlotRecord::Cell;

  /// `config.lines` must be set.
  explicit OutputLines(const FabricConfig& config)
      : sizes_(config.lines, config.clock),
        slot_(config.clock.ticks(Slots(1))),
        lead_(config.clock.ticks(config.lines->output_lead)),
        lines_(config.outputs),
        tails_(config.outputs),
        busy_(config.outputs) {}

  [[nodiscard]] const PacketSizes& sizes() const { return sizes_; }
  /// The packets that the core has finished sending, but that are still on a line.
  [[nodiscard]] std::uint32_t packets() const { return packets_; }

  /// Whether the output's line is too far behind to take a cell in the current slot.
  [[nodiscard]] bool is_busy(Port output) const { return lines_[output].free_at >= end_ + lead_; }

  /// Adds to `finished` the packets that end in the slot from `start`, and calls `on_busy` with each output
  /// that cannot take a cell in it.
  template <class OnBusy>
  void begin_slot(Ticks start, std::vector<Cell>& finished, OnBusy on_busy) {
    const Ticks end = end_ = start + slot_;
    busy_.serve([&](Port output) {
      if (is_busy(output)) on_busy(output);
      for (; tails_.front(output).end <= end; --packets_) finished.push_back(tails_.take(output).cell);
      return lines_[output].free_at > end;
    });
  }

  /// Puts the record's sent cells on the lines, and adds to the record the packets that begin or finish.
  void take(SlotRecord& record) {
    const Ticks end = end_;
    const Ticks start = end - slot_;
    for (const Cell& cell : record.sent) {
      Line& line = lines_[cell.output];
      if (line.share == 0) begin(cell, line, record);
      const Ticks free_at =
          std::max(std::max(line.free_at, start) + line.share + line.rest * Ticks{cell.last}, end);
      busy_.add(cell.output, (free_at > end) & (line.free_at <= end));
      line.free_at = free_at;
      if (!cell.last) continue;
      line.share = 0;
      packets_ += free_at > end ? 1 : 0;
      free_at > end ? static_cast<void>(tails_.push_back(cell.output, {cell, free_at}))
                    : record.finished.push_back(cell);
    }
  }

 private:
  struct Line {
    Ticks free_at = 0;
    Ticks share = 0;  // line time per cell of the current packet; 0 between packets
    Ticks rest = 0;   // the remainder of its line time, added to its last cell
  };
  struct Tail {
    Cell cell{};
    Ticks end = ~Ticks{0};
  };

  /// Starts a frame. A frame cannot pause on the line, so if the core is slower than the line, the first bit
  /// is delayed enough to avoid an underrun.
  void begin(const Cell& cell, Line& line, SlotRecord& record) const {
    const Ticks whole = sizes_.line_time(cell.packet->tag, cell.output);
    const Ticks cells = cell.packet->tag.cells;
    line.share = std::max<Ticks>(whole / cells, 1);
    line.rest = whole % cells;
    const Ticks wait = std::max(cells * slot_, whole) - whole;
    record.begun.push_back({cell.packet, cell.output, std::max(line.free_at + slot_, end_ + wait)});
  }

  PacketSizes sizes_;
  Ticks slot_;
  Ticks lead_;
  std::vector<Line> lines_;
  blocks::LinkedQueues<Tail> tails_;  // by output
  BusyOutputs busy_;                  // the lines in use past the end of the last slot
  Ticks end_ = 0;
  std::uint32_t packets_ = 0;
};

}  // namespace switchbench::models
