#pragma once

#include <switchbench/testbench/design.hpp>

#include "multicast_switch/router.hpp"

namespace switchbench::testbench::multicast_switch {

/// Joins what the two stages' own theories say. `whole` is the configuration of the multicast switch.
[[nodiscard]] Theory predict(const models::FabricConfig& whole, const Design& copy_network,
                             const Router& router, const Traffic& traffic);

}  // namespace switchbench::testbench::multicast_switch
