#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/tlm/packet.hpp>

namespace switchbench::models {

/// What crossed a slotted fabric's edges in one slot. The packets are valid only while it is being read.
struct SlotRecord {
  /// A cell of a packet, or a copy of a packet of one cell.
  struct Cell {
    Packet* packet;
    std::uint16_t output;
    std::uint16_t copy;
    std::uint16_t address;
    bool last;  ///< Of its packet's cells.
  };

  /// The classes, as a bit mask, that flow control forbids to begin a packet at an output.
  struct Closure {
    Port output;
    std::uint32_t lanes;
  };

  /// A packet on an output's line. The line runs a slot behind the core, and the pipeline is left out.
  struct Frame {
    const Packet* packet;
    Port output;
    Ticks first_bit;
  };

  Slots slot;
  std::vector<Packet*> arrived;  ///< In input order, with any that were stalled in the slot before.
  std::vector<Packet*> stalled;  ///< Those of them that stay in their input's register.
  std::vector<Cell> dropped;     ///< Each with all its cells.
  std::vector<Port> held_back;   ///< The outputs whose receivers take nothing in this slot.
  std::vector<Closure> closed;
  std::vector<Cell> crossed;  ///< From a first stage into an output's queue.
  std::vector<Cell> sent;
  std::vector<Cell> finished;  ///< With lines: the packets whose last byte leaves in this slot.
  std::vector<Frame> begun;    ///< With lines: those whose first cell was sent.
};

}  // namespace switchbench::models
