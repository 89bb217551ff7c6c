#pragma once

#include <cstdint>
#include <vector>

#include <systemc>

#include <switchbench/tlm/units.hpp>

#include "copy_network/cell.hpp"

namespace switchbench::models::copy_network {

/// Columns of 2x2 elements with a perfect shuffle before each. An element looks at one bit of a cell's
/// interval, highest first, and sends the cell up, down, or both ways with the interval split (Lee's
/// Boolean interval splitting). Two cells on one wire are a fault.
class BroadcastBanyan : public sc_core::sc_module {
 public:
  /// A column a cycle.
  [[nodiscard]] static constexpr Cycles latency(std::uint32_t levels) { return Cycles(levels); }

  BroadcastBanyan(const sc_core::sc_module_name& name, std::uint32_t levels);

  /// The cells on the outputs: each one's `link` is its output.
  const Cells& route(const Cells& lanes);

 private:
  void cross_column(std::uint32_t column, const Cells& before, Cells& after);
  void report_collision(std::uint32_t column, const Cells& cells) const;

  std::uint32_t levels_;
  Cells even_;
  Cells odd_;
  std::vector<std::uint64_t> last_use_;  // by wire: the crossing in which it last held a cell
  std::uint64_t crossing_ = 0;
};

}  // namespace switchbench::models::copy_network
