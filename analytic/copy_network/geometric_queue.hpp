#pragma once

#include <cstddef>
#include <optional>

#include <switchbench/analytic/copy_network.hpp>

namespace switchbench::analytic::copy_network {

/// A head packet's chances in a slot. They sum to 1, but either may be too small to get by subtraction.
struct Service {
  double served = 1;
  double blocked = 0;
};

/// The discrete-time M/M/1 or M/M/1/K queue (Sikdar and Manjunath, Eq. 8 and 10 to 13), with `throughput` in
/// packets.
[[nodiscard]] Queue geometric_queue(double rate, Service service, std::optional<std::size_t> buffer);

/// 1 - P0: that the queue has a head packet.
[[nodiscard]] double busy_probability(const Queue& queue);

}  // namespace switchbench::analytic::copy_network
