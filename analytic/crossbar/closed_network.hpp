#pragma once

#include <vector>

#include "crossbar/layout.hpp"

// The heads of backlogged inputs that all have the same routing.
namespace switchbench::analytic::crossbar {

/// Packets a slot through the whole switch when every input is backlogged.
[[nodiscard]] double backlogged_throughput(const Layout& layout);

struct Circulation {
  Moments head_time;
  double blocking = 0.0;
  /// The sum over outputs of (the queue that the last head added there)^2 / the output's share of packets.
  /// It is 1 when heads spread as packets do, and 1 / share when they all pile up at one output.
  double concentration = 0.0;
};

/// Element b holds while b inputs stay backlogged and the rest idle.
[[nodiscard]] std::vector<Circulation> circulation_by_heads(const Layout& layout);

}  // namespace switchbench::analytic::crossbar
