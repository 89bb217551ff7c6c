#pragma once

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// Checks the timing of Ethernet output lines.
///
/// A packet takes the line for its length at the line's rate. Its cells share that time equally, but no cell
/// finishes before the end of the slot in which the core sends it. The core may send a cell only while the
/// line's backlog is under `output_lead` slots. A packet must leave in the slot in which its last byte does.
class LineLaw {
 public:
  explicit LineLaw(const Architecture& architecture)
      : framing_(architecture.framing), lines_(architecture.outputs), in_use_(architecture.outputs + 1) {}

  /// Checks a slot, and adds to `slot.busy` the outputs whose lines are too far behind to take a cell.
  void judge(Slot& slot) {
    const Time now = slot.number;
    const Time end = (now + 1) * framing_.slot;
    const Time horizon = end + framing_.output_lead * framing_.slot;
    std::size_t kept = 0;
    for (std::size_t index = 0; index < lines_in_use_; ++index) {
      const std::uint32_t output = in_use_[kept] = in_use_[index];
      const Time free_at = lines_[output].free_at;
      if (free_at >= horizon) slot.busy.push_back(output);
      kept += std::size_t{free_at > end};
    }
    for (const Cell& cell : slot.sent) {
      Line& line = lines_[cell.output];
      if (line.free_at >= horizon) early(cell, now);
      const Time whole = framing_.line_ticks(cell.bytes, cell.output);
      const Time share = whole / cell.cells + whole % cell.cells * Time{cell.last};
      const Time free_at = std::max(std::max(line.free_at, end - framing_.slot) + share, end);
      in_use_[kept] = cell.output;
      kept += std::size_t{line.free_at <= end} & std::size_t{free_at > end};
      line.free_at = free_at;
      if (!cell.last) continue;
      line.tails.push({cell.id, (free_at - 1) / framing_.slot, cell.input});
      ++due(line.tails[line.tails.size() - 1].slot);
    }
    lines_in_use_ = kept;
    for (const Cell& cell : slot.finished) {
      Fifo<Tail>& tails = lines_[cell.output].tails;
      if (tails.size() == 0 || tails[0].id != cell.id || tails[0].slot > now) early(cell, now);
      --due(tails[0].slot);
      tails.pop();
    }
    if (due(now) != 0) find_late(now);
  }

 private:
  /// A packet whose last cell the core has sent.
  struct Tail {
    std::uint64_t id;
    Time slot;  // in which it ends
    std::uint16_t input;
  };
  struct Line {
    Time free_at = 0;
    Fifo<Tail> tails;
  };

  /// A count of the packets that end in `slot`, hashed by slot. Zero proves that none is late without a
  /// search.
  [[nodiscard]] std::uint32_t& due(Time slot) { return due_[static_cast<std::size_t>(slot) % due_.size()]; }

  [[gnu::noinline]] void find_late(Time now) const {
    for (std::size_t output = 0; output < lines_.size(); ++output) {
      const Fifo<Tail>& tails = lines_[output].tails;
      if (tails.size() != 0 && tails[0].slot <= now)
        late({tails[0].id, tails[0].input, static_cast<std::uint16_t>(output), 1}, now);
    }
  }

  [[noreturn, gnu::cold, gnu::noinline]] static void early(const Cell& cell, Time now) {
    breach("service", now, cell, output_name(cell.output) + " sent {} sooner than its line allows");
  }
  [[noreturn, gnu::cold, gnu::noinline]] static void late(const Cell& cell, Time now) {
    breach("service", now, cell, output_name(cell.output) + " took longer over {} than its line does");
  }

  services::Framing framing_;
  std::vector<Line> lines_;
  std::vector<std::uint32_t> in_use_;  // the outputs whose lines are busy past the last slot
  std::size_t lines_in_use_ = 0;
  std::array<std::uint32_t, 256> due_{};
};

}  // namespace switchbench::analytic::laws
