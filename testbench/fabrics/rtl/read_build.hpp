#pragma once

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/scenario.hpp>

#include "rtl/toolchain.hpp"

namespace switchbench::testbench::stream {

[[nodiscard]] std::vector<Key> build_keys();

/// Builds the design that the scenario describes. Throws InputError.
[[nodiscard]] Build read_build(Scenario& scenario, const models::FabricConfig& config);

}  // namespace switchbench::testbench::stream
