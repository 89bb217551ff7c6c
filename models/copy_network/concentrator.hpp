#pragma once

#include <string>

#include <systemc>

#include <switchbench/tlm/units.hpp>

#include "common/report.hpp"
#include "copy_network/cell.hpp"

namespace switchbench::models::copy_network {

/// Moves each cell to the lane of its rank. Lee's banyan is free of collisions only for cells on adjacent
/// lanes, a block that the paper leaves out.
class Concentrator : public sc_core::sc_module {
 public:
  /// A column of a reverse banyan a cycle.
  [[nodiscard]] static constexpr Cycles latency(std::uint32_t levels) { return Cycles(levels); }

  Concentrator(const sc_core::sc_module_name& name, Port inputs) : sc_module(name), lanes_(inputs) {}

  const Cells& pack(const Cells& cells) {
    lanes_.resize(cells.size());
    for (const Cell& cell : cells) {
      if (cell.link >= cells.size()) {
        report_fault(*this, "collision", "input " + std::to_string(cell.input) + "'s rank leaves a gap");
        continue;
      }
      lanes_.data()[cell.link] = cell;
    }
    return lanes_;
  }

 private:
  Cells lanes_;
};

}  // namespace switchbench::models::copy_network
