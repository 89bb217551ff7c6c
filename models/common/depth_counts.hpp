#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/models/occupancy.hpp>

namespace switchbench::models {

/// How many of a set of queues are deeper than each depth, kept up in constant time a packet.
class DepthCounts {
 public:
  /// A queue of `depth` packets gains one.
  void grow(std::uint32_t depth) {
    if (depth == deeper_than_.size()) deeper_than_.push_back(0);
    ++deeper_than_[depth];
    ++packets_;
  }

  /// A queue loses a packet and is left with `depth`.
  void shrink(std::uint32_t depth) {
    --deeper_than_[depth];
    --packets_;
  }

  /// `depth` is below the greatest that a queue has had.
  [[nodiscard]] std::uint32_t deeper_than(std::uint32_t depth) const { return deeper_than_[depth]; }
  [[nodiscard]] std::uint64_t packets() const { return packets_; }
  [[nodiscard]] Occupancy occupancy() const { return {packets_, deeper_than_}; }

 private:
  std::vector<std::uint32_t> deeper_than_;
  std::uint64_t packets_ = 0;
};

}  // namespace switchbench::models
