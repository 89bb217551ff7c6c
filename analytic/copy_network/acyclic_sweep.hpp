#pragma once

#include <cstddef>

#include <switchbench/analytic/copy_network.hpp>

namespace switchbench::analytic::copy_network {

struct Sweep {
  Delays delays;  ///< With `overall` not yet filled in.
  /// The least, over ports with traffic, of the rate that a port could carry less the rate it is offered.
  double spare_rate = 1;
};

/// Processor time, as estimated from the sizes alone, so that results do not depend on the machine.
struct Effort {
  double target_seconds = 0;      ///< The rooms get as many states as this pays for,
  std::size_t fewest_states = 0;  ///< but may always have this many.
  double limit_seconds = 0;       ///< Beyond this every port is `too_large`.
};

/// Solves the ports of an acyclic network in turn, each against the room that those ahead leave it.
[[nodiscard]] Sweep acyclic_sweep(const Network& network, double rarest, const Effort& effort);

}  // namespace switchbench::analytic::copy_network
