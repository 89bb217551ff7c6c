#pragma once

#include <switchbench/analytic/shared_memory.hpp>

#include "shared_memory/independent_queues.hpp"

namespace switchbench::analytic::shared_memory {

/// The occupancy of an unlimited memory as a sum of independent terms: a queue for each number of outputs
/// that can build up together, and a light-tailed remainder that brings the moments to `exact`.
[[nodiscard]] Pmf refined_occupancy(const Switch& fabric, const Moments& exact);

}  // namespace switchbench::analytic::shared_memory
