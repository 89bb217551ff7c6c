#pragma once

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// An Ethernet line carries a packet in its port time, and the packet's cells share that time equally. The
/// line takes a cell in the slot in which the one before ends, and a packet leaves in the slot in which it
/// ends.
class LineLaw {
 public:
  explicit LineLaw(const Architecture& architecture)
      : framing_(architecture.framing), lines_(architecture.outputs), in_use_(architecture.outputs + 1) {}

  /// Adds to `slot.busy` the outputs whose lines take nothing.
  void judge(Slot& slot) {
    const Time start = slot.number * framing_.slot;
    const Time end = start + framing_.slot;
    for (const Cell& cell : slot.finished) end_packet(cell, slot.number);
    std::size_t kept = 0;
    for (std::size_t index = 0; index < lines_in_use_; ++index) {
      const std::uint32_t output = in_use_[kept] = in_use_[index];
      const Line& line = lines_[output];
      if (line.free_at >= end) slot.busy.push_back(output);
      kept += std::size_t{line.free_at > end};
      if ((line.free_at <= end) & line.has_tail)
        late({line.id, line.input, static_cast<std::uint16_t>(output), 1}, slot.number);
    }
    for (const Cell& cell : slot.sent) {
      Line& line = lines_[cell.output];
      if (line.free_at >= end) early(cell, slot.number);
      const Time whole = framing_.port_time(cell.bytes);
      const Time free_at =
          std::max(line.free_at, start) + whole / cell.cells + whole % cell.cells * Time{cell.last};
      in_use_[kept] = cell.output;
      kept += std::size_t{free_at > end};
      const bool left = line.just_left == cell.id;
      if (left != (cell.last & (free_at <= end))) left ? early(cell, slot.number) : late(cell, slot.number);
      line.has_tail = cell.last & !left;
      line.free_at = free_at;
      line.id = cell.id;
      line.input = cell.input;
      line.just_left = 0;
    }
    lines_in_use_ = kept;
  }

 private:
  struct Line {
    Time free_at = 0;
    std::uint64_t id = 0;         // of the cell that ends then
    std::uint64_t just_left = 0;  // the id of a packet that must have been sent in this very slot
    std::uint16_t input = 0;
    bool has_tail = false;  // That cell is its packet's last, and the packet has not left.
  };

  void end_packet(const Cell& cell, Time now) {
    Line& line = lines_[cell.output];
    if (!line.has_tail || line.id != cell.id) {
      line.just_left = cell.id;
      return;
    }
    if (line.free_at > (now + 1) * framing_.slot) early(cell, now);
    line.has_tail = false;
  }

  [[noreturn, gnu::cold, gnu::noinline]] static void early(const Cell& cell, Time now) {
    breach("service", now, cell, output_name(cell.output) + " sent {} sooner than its line allows");
  }
  [[noreturn, gnu::cold, gnu::noinline]] static void late(const Cell& cell, Time now) {
    breach("service", now, cell, output_name(cell.output) + " took longer over {} than its line does");
  }

  services::Framing framing_;
  std::vector<Line> lines_;
  std::vector<std::uint32_t> in_use_;  // beyond the end of the last slot
  std::size_t lines_in_use_ = 0;
};

}  // namespace switchbench::analytic::laws
