#pragma once

#include <switchbench/models/network.hpp>
#include <switchbench/testbench/instruments.hpp>

namespace switchbench::testbench::network {

/// Has the load of each link measured. `network` is built from `topology`.
void add_link_loads(Instruments& instruments, const models::network::Topology& topology,
                    const models::Network& network);

}  // namespace switchbench::testbench::network
