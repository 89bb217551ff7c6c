#pragma once

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/blocks/cells.hpp>

namespace switchbench::models::blocks {

class ConcentratorInterface : public Interface {
 public:
  using Setup = NetworkSetup;

  /// Each cell's `link` is its rank. Returns them in that order, valid until the next call.
  virtual const Cells& pack(Cycles cycle, const Cells& cells) = 0;
};

/// Moves each cell to the lane of its rank. Lee's banyan is free of collisions only for cells on adjacent
/// lanes, so it needs this block, which the paper leaves out.
class Concentrator : public Stateless<ConcentratorInterface> {
 public:
  Concentrator(const sc_core::sc_module_name& name, const Setup& setup)
      : Stateful(name),
        levels_(setup.levels),
        lanes_(setup.wires()),
        packed_(watch, "packed", setup.wires()) {}

  /// A column of a reverse banyan a cycle.
  [[nodiscard]] Cycles latency_cycles() const override { return Cycles(levels_); }
  const Cells& pack(Cycles cycle, const Cells& cells) override;

 private:
  std::uint32_t levels_;
  Cells lanes_;
  CellSignals packed_;
};

}  // namespace switchbench::models::blocks
