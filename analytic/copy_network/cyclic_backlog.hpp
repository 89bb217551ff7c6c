#pragma once

#include <cstddef>

#include <switchbench/analytic/copy_network.hpp>

#include "copy_network/leader.hpp"

namespace switchbench::analytic::copy_network {

/// The mean delay under cyclic service, from a Markov chain on the packets in the whole network, the number
/// of busy inputs and the leader's phase. `rate` is every input's: positive, and below saturation.
[[nodiscard]] Delay cyclic_delay(const SlotKernel& kernel, std::size_t inputs, double rate);

}  // namespace switchbench::analytic::copy_network
