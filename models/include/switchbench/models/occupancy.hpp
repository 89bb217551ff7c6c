#pragma once

#include <cstdint>
#include <vector>

namespace switchbench::models {

/// What a fabric's separate buffers hold at the end of a slot, its arrivals included.
struct Occupancy {
  std::uint64_t packets;  ///< In all the buffers.
  /// Element k is the number of buffers with more than k packets; none is deeper than the vector is long.
  const std::vector<std::uint32_t>& deeper_than;
};

}  // namespace switchbench::models
