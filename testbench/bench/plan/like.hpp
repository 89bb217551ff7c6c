#pragma once

#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// The built-in fabric of the `[like]` table, for its laws and theory alone; null if there is no such table.
/// `config` and `contract` are those of the fabric under test.
[[nodiscard]] std::unique_ptr<Design> read_like(Scenario& scenario, models::FabricConfig config,
                                                const Contract& contract);

}  // namespace switchbench::testbench
