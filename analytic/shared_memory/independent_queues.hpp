#pragma once

#include <cstddef>

#include "core/pmf.hpp"

namespace switchbench::analytic::shared_memory {

struct Moments {
  double mean = 0;
  double variance = 0;
};

/// Of one queue Q' = max(Q + A - 1, 0). The mean of `arrivals` must be below 1.
[[nodiscard]] Moments queue_moments(const Pmf& arrivals);

/// The total length of `count` such queues, were they independent.
[[nodiscard]] Pmf independent_total(const Pmf& arrivals, std::size_t count);

/// `total` and the length of one more independent queue.
[[nodiscard]] Pmf with_queue(Pmf total, const Pmf& arrivals);

}  // namespace switchbench::analytic::shared_memory
