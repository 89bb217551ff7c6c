#pragma once

#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// The `[like]` table: the built-in architecture that a fabric under test is compared with.
struct Likeness {
  std::unique_ptr<Design> design;  ///< A built-in fabric, for its laws and theory alone.
  Cycles gap;
  bool has_twin;
  std::optional<double> within;  ///< The share by which a figure may differ from the twin's.
  bool has_laws;                 ///< Otherwise only the twin judges it, and `design`'s theory does not apply.

  /// For RTL, `design`'s laws are recast for packets of several beats, and for the gap.
  [[nodiscard]] std::vector<analytic::Architecture> architecture(const Contract& contract,
                                                                 const Traffic& traffic,
                                                                 const Clock& clock) const;
};

/// Nothing if there is no such table. `config` and `contract` are those of the fabric under test.
[[nodiscard]] std::optional<Likeness> read_like(Scenario& scenario, models::FabricConfig config,
                                                const Contract& contract);

/// The scenario of the built-in fabric that `[like]` names, with the traffic, links and receivers of the one
/// under test, whose contract is given. Its slot is that of `clock`, in so many `cycles`.
[[nodiscard]] Scenario twin_scenario(const Scenario& scenario, const Contract& contract, const Clock& clock,
                                     Cycles cycles);

}  // namespace switchbench::testbench
