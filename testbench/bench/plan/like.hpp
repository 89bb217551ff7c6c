#pragma once

#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// What `[like]` holds a fabric to.
struct Likeness {
  std::unique_ptr<Design> design;  ///< A built-in fabric, for its laws and theory alone.
  Cycles gap;

  /// For RTL, `design`'s laws are recast for packets of several beats, and for the gap.
  [[nodiscard]] std::vector<analytic::Architecture> architecture(const Contract& contract,
                                                                 const Traffic& traffic,
                                                                 const Clock& clock) const;
};

/// Nothing if there is no such table. `config` and `contract` are those of the fabric under test.
[[nodiscard]] std::optional<Likeness> read_like(Scenario& scenario, models::FabricConfig config,
                                                const Contract& contract);

}  // namespace switchbench::testbench
