#pragma once

#include <switchbench/analytic/shared_memory.hpp>

namespace switchbench::analytic::shared_memory {

/// The covariance of two outputs' queue lengths in an unlimited memory. Needs two ports or more and a load
/// below 1.
[[nodiscard]] double queue_covariance(const Switch& fabric);

}  // namespace switchbench::analytic::shared_memory
