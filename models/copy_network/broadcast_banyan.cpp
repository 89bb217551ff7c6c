#include <bitset>
#include <string>

#include <switchbench/models/blocks/broadcast_banyan.hpp>

#include "common/report.hpp"

namespace switchbench::models::blocks {

// The columns have room for twice the wires, since each cell may split before a collision is found.
BroadcastBanyan::BroadcastBanyan(const sc_core::sc_module_name& name, const Setup& setup)
    : Stateful(name),
      levels_(setup.levels),
      even_(2U << levels_),
      odd_(2U << levels_),
      last_use_(setup.wires()) {
  while (stages_.size() < levels_)
    stages_.emplace_back(watch, "stage" + std::to_string(stages_.size()), setup.wires());
}

const Cells& BroadcastBanyan::route(Cycles cycle, const Cells& lanes) {
  const Cells* cells = &lanes;
  for (std::uint32_t column = 0; column < levels_; ++column) {
    Cells& after = column % 2 == 0 ? even_ : odd_;
    cross_column(column, *cells, after);
    if (watch.active()) stages_[column].publish(after, cycle + Cycles(column + 1));
    cells = &after;
  }
  return *cells;
}

void BroadcastBanyan::cross_column(std::uint32_t column, const Cells& before, Cells& after) {
  const std::uint32_t position = levels_ - 1 - column;
  const std::uint32_t lower_bits = (1U << position) - 1;
  const std::uint32_t wire_mask = (1U << levels_) - 1;
  const auto narrow = [](std::uint32_t value) { return static_cast<std::uint16_t>(value); };

  Cell* next = after.data();
  std::uint64_t used = 0;  // a bit for each wire, modulo 64
  for (const Cell cell : before) {
    const std::uint32_t upper_output = (std::uint32_t{cell.link} << 1U) & wire_mask;
    const std::uint32_t low_bit = (cell.low >> position) & 1U;
    const std::uint32_t splits = ((cell.high >> position) & 1U) - low_bit;
    const std::uint32_t first_high = splits != 0 ? cell.low | lower_bits : cell.high;
    next[0] = {narrow(upper_output | low_bit), cell.low, narrow(first_high), cell.input};
    next[1] = {narrow(upper_output | 1U), narrow(cell.high & ~lower_bits), cell.high, cell.input};
    next += 1 + splits;
    used |= std::uint64_t{1 + 2 * splits} << (upper_output | low_bit) % 64;
  }
  after.resize(static_cast<std::size_t>(next - after.data()));
  if (std::bitset<64>(used).count() == after.size()) return;

  const std::uint64_t crossing = ++crossing_;
  bool collided = false;
  for (const Cell& cell : after) {
    collided |= last_use_[cell.link] == crossing;
    last_use_[cell.link] = crossing;
  }
  if (collided) {
    report_collision(column, after);
    after.resize(0);
  }
}

void BroadcastBanyan::report_collision(std::uint32_t column, const Cells& cells) const {
  std::vector<const Cell*> holders(last_use_.size());
  for (const Cell& cell : cells) {
    if (const Cell* holder = holders[cell.link]) {
      return report_fault(*this, "collision",
                          "cells from inputs " + std::to_string(holder->input) + " and " +
                              std::to_string(cell.input) + " collide on wire " + std::to_string(cell.link) +
                              " after column " + std::to_string(column));
    }
    holders[cell.link] = &cell;
  }
}

}  // namespace switchbench::models::blocks
