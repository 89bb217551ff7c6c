#pragma once

#include "crossbar/layout.hpp"

namespace switchbench::analytic::crossbar {

/// Element b is the packets a slot that cross while b inputs stay backlogged and the rest idle, for b up to
/// all of them. The inputs must have the same routing.
[[nodiscard]] Vector throughput_by_heads(const Layout& layout);

}  // namespace switchbench::analytic::crossbar
