#pragma once

#include <switchbench/analytic/bursts.hpp>

namespace switchbench::analytic::bursts {

/// The mean delay of a stable queue that sends a packet a slot.
[[nodiscard]] Queue unlimited_queue(const std::vector<Feed>& feeds, double effort);

}  // namespace switchbench::analytic::bursts
