#pragma once

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include <switchbench/models/blocks/occupancy_meter.hpp>
#include <switchbench/models/random.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::models::shared_memory {

/// The outputs in order of falling queue length. A length changes by one at a time, so one swap, to the edge
/// of the outputs of equal length, keeps the order.
class LengthRanking {
 public:
  explicit LengthRanking(Port outputs) : ranked_(outputs), rank_(outputs) {
    std::iota(ranked_.begin(), ranked_.end(), 0);
    std::iota(rank_.begin(), rank_.end(), 0);
  }

  /// The queue of `output`, of `length` entries, gains one.
  void grow(Port output, std::uint32_t length) {
    counts_.grow(length);
    move(output, counts_.deeper_than()[length] - 1);
    if (length == greatest_) ++greatest_;
  }

  /// The queue of `output` loses an entry and is left with `length`.
  void shrink(Port output, std::uint32_t length) {
    counts_.shrink(length);
    move(output, counts_.deeper_than()[length]);
    if (counts_.deeper_than()[length] == 0) greatest_ = length;
  }

  [[nodiscard]] std::uint32_t greatest_length() const { return greatest_; }

  /// Any of the longest queues, which are not empty, with equal chances.
  [[nodiscard]] Port longest(Random& random) const {
    return ranked_[random.below(counts_.deeper_than()[greatest_ - 1])];
  }

 private:
  void move(Port output, std::uint32_t rank) {
    const Port displaced = ranked_[rank];
    std::swap(ranked_[rank], ranked_[rank_[output]]);
    std::swap(rank_[output], rank_[displaced]);
  }

  blocks::DepthCounts counts_;
  std::vector<Port> ranked_;
  std::vector<std::uint32_t> rank_;
  std::uint32_t greatest_ = 0;
};

}  // namespace switchbench::models::shared_memory
