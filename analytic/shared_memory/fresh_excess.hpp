#pragma once

#include <vector>

#include <switchbench/analytic/shared_memory.hpp>

namespace switchbench::analytic::shared_memory {

/// What an unlimited memory holds beyond some size stays there for many slots, but a memory of that size
/// drops it only once. This is the fraction of the excess that is new in a slot.
class FreshExcess {
 public:
  /// Whether the constructor takes about a second at most.
  [[nodiscard]] static bool affordable(const Switch& fabric);

  /// Needs two ports or more and a load between 0 and 1, both excluded.
  explicit FreshExcess(const Switch& fabric);

  /// At a size where the occupancy's tail falls by exp(-decay) a cell. `decay` must be above 0.
  [[nodiscard]] double fraction(double decay) const;

 private:
  /// By block of lags: the variance of the occupancy's change over the lag, for each slot of the lag that a
  /// dropped cell would have stayed.
  std::vector<double> variance_rates_;
};

}  // namespace switchbench::analytic::shared_memory
