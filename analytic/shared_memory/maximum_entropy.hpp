#pragma once

#include <switchbench/analytic/shared_memory.hpp>

#include "core/pmf.hpp"

namespace switchbench::analytic::shared_memory {

/// The distribution on 0 .. N of greatest entropy with mean p and variance p (1 - p / sqrt(N))
/// (Gavrilovska, Eq. 6 to 10). Needs two ports or more and a load above 0.
[[nodiscard]] Pmf reduced_variance_arrivals(const Switch& fabric);

}  // namespace switchbench::analytic::shared_memory
