#pragma once

#include <switchbench/tlm/packet.hpp>

#include "common/report.hpp"

namespace switchbench::models {

// A queue has an entry for each cell, and a packet's cells lie together. So a block that queues packets needs
// to know nothing of their length, and a cell is its packet's last if another packet follows it.

/// Queues all of a packet's cells or, if `room()` is too small, none. `push()` queues one cell, and returns 0
/// if the block refuses it. Returns the first `push()`'s result, or 0.
template <class Room, class Push>
[[gnu::always_inline]] inline auto push_cells(const Packet& packet, const sc_core::sc_object& block,
                                              Room room, Push push) {
  const std::uint32_t cells = packet.tag.cells;
  if (cells != 1 && cells > room()) return decltype(push()){};
  const auto first = push();
  for (std::uint32_t cell = 1; cell < cells && first; ++cell) {
    if (!push())
      report_fault(block, "conservation", "a buffer took a packet's first cell, and refused another");
  }
  return first;
}

}  // namespace switchbench::models
