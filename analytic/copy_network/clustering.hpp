#pragma once

#include <cstddef>
#include <vector>

namespace switchbench::analytic::copy_network {

/// Some cells of a plane, at their weighted centre.
struct Cluster {
  std::vector<std::size_t> cells;
  double weight = 0;  ///< Positive.
  double x = 0;
  double y = 0;
};

/// Ward's method: merges the two clusters whose union adds least to the weighted squared distance from the
/// centres, for as long as there are more than `most` or a merger adds less than `trifle`.
[[nodiscard]] std::vector<Cluster> merged(std::vector<Cluster> clusters, std::size_t most, double trifle);

}  // namespace switchbench::analytic::copy_network
