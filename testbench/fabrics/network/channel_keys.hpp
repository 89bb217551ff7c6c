#pragma once

#include <switchbench/models/network.hpp>

#include "common/configuration.hpp"

namespace switchbench::testbench::network {

/// Those that only a crossbar with `queues = "vc"` has.
[[nodiscard]] std::vector<Key> channel_keys();
[[nodiscard]] models::network::Channels read_channels(const Section& section);

}  // namespace switchbench::testbench::network
