#pragma once

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/blocks/cells.hpp>

namespace switchbench::models::blocks {

class BanyanInterface : public Interface {
 public:
  using Setup = NetworkSetup;

  /// Returns a cell for each address of each interval, with that output as its `link`; valid until the next
  /// call.
  virtual const Cells& route(Cycles cycle, const Cells& lanes) = 0;
};

/// Columns of 2x2 elements with a perfect shuffle before each. An element looks at one bit of a cell's
/// interval, highest first, and sends the cell up, down, or both ways with the interval split (Lee's
/// Boolean interval splitting). Two cells on one wire are the error "switchbench/collision".
class BroadcastBanyan : public Stateless<BanyanInterface> {
 public:
  BroadcastBanyan(const sc_core::sc_module_name& name, const Setup& setup);

  /// A column a cycle.
  [[nodiscard]] Cycles latency_cycles() const override { return Cycles(levels_); }
  const Cells& route(Cycles cycle, const Cells& lanes) override;

 private:
  void cross_column(std::uint32_t column, const Cells& before, Cells& after);
  void report_collision(std::uint32_t column, const Cells& cells) const;

  std::uint32_t levels_;
  Cells even_;
  Cells odd_;
  std::vector<std::uint64_t> last_use_;  // by wire: the crossing in which it last held a cell
  std::uint64_t crossing_ = 0;
  std::vector<CellSignals> stages_;
};

}  // namespace switchbench::models::blocks
