#pragma once

#include <vector>

#include <switchbench/models/services.hpp>
#include <switchbench/models/slot_record.hpp>

#include "common/busy_outputs.hpp"

namespace switchbench::models {

/// The Ethernet line behind each output. It takes a cell in the slot in which the one before ends, and each
/// cell lasts its share of its packet's time, which is a slot at least.
class OutputLines {
 public:
  using Cell = SlotRecord::Cell;

  OutputLines(Port outputs, const PacketSizes& sizes, Ticks slot)
      : sizes_(sizes), slot_(slot), lines_(outputs), busy_(outputs) {}

  [[nodiscard]] const PacketSizes& sizes() const { return sizes_; }
  /// Those whose last cell is on a line.
  [[nodiscard]] std::uint32_t packets() const { return packets_; }

  /// In the slot that has begun.
  [[nodiscard]] bool is_busy(Port output) const { return lines_[output].free_at >= end_; }

  /// Adds to `finished` the packets that end in the slot from `start`, and calls `on_busy` with each output
  /// that cannot take a cell in it.
  template <class OnBusy>
  void begin_slot(Ticks start, std::vector<Cell>& finished, OnBusy on_busy) {
    const Ticks end = end_ = start + slot_;
    busy_.serve([&](Port output) {
      const Line& line = lines_[output];
      if (line.free_at >= end) on_busy(output);
      if (line.free_at > end) return true;
      if (line.cell.last) {
        finished.push_back(line.cell);
        --packets_;
      }
      return false;
    });
  }

  /// Takes that slot's cells, and adds to `finished` the packets that end in it.
  void take(const std::vector<Cell>& cells, std::vector<Cell>& finished) {
    const Ticks end = end_;
    const Ticks start = end - slot_;
    for (const Cell& cell : cells) {
      Line& line = lines_[cell.output];
      const Ticks parts = cell.packet->tag.cells;
      const Ticks whole = sizes_.port_time(cell.packet->tag.bytes, cell.packet->tag.cells);
      const Ticks free_at = std::max(line.free_at, start) + whole / parts + whole % parts * Ticks{cell.last};
      busy_.add(cell.output, (free_at > end) & (line.free_at <= end));
      line.free_at = free_at;
      line.cell = cell;
      packets_ += std::uint32_t{cell.last} & std::uint32_t{free_at > end};
      if (cell.last & (free_at <= end)) finished.push_back(cell);
    }
  }

 private:
  struct Line {
    Ticks free_at = 0;
    Cell cell{};  // that ends then
  };

  PacketSizes sizes_;
  Ticks slot_;
  std::vector<Line> lines_;
  BusyOutputs busy_;  // beyond the end of the last slot
  Ticks end_ = 0;
  std::uint32_t packets_ = 0;
};

}  // namespace switchbench::models
