#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/tlm/units.hpp>

#include "common/bits.hpp"

namespace switchbench::models::crossbar {

/// A fixed set of timers that knows which is due first: the lowest-numbered, if several are due together.
/// It is a knock-out tournament, so setting a timer takes the same few steps whatever the times are, where a
/// heap would branch on them.
class Timers {
 public:
  static constexpr Ticks never = Ticks{1} << 63U;

  explicit Timers(std::uint32_t timers)
      : leaves_(std::size_t{1} << levels_for(timers)), nodes_(2 * leaves_) {}

  [[nodiscard]] Ticks next_time() const { return nodes_[1].time; }
  [[nodiscard]] std::uint32_t next_timer() const { return static_cast<std::uint32_t>(nodes_[1].timer); }

  void set(std::uint32_t timer, Ticks time) {
    Node winner{time, timer};
    std::size_t node = leaves_ + timer;
    for (; node != 1; node /= 2) {
      nodes_[node] = winner;
      const Node rival = nodes_[node ^ 1U];
      const std::uint64_t loses = -std::uint64_t{rival.time < winner.time + node % 2};
      winner.time ^= (winner.time ^ rival.time) & loses;
      winner.timer ^= (winner.timer ^ rival.timer) & loses;
    }
    nodes_[node] = winner;
  }

 private:
  struct Node {
    Ticks time = never;
    std::uint64_t timer = 0;
  };

  std::size_t leaves_;
  std::vector<Node> nodes_;  // node n is the winner of 2n and 2n + 1
};

}  // namespace switchbench::models::crossbar
