#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <switchbench/tlm/units.hpp>

#include "common/bits.hpp"

namespace switchbench::models::crossbar {

/// Up to 4096 timers, and which is due first: the lowest-numbered, if several are due together.
///
/// It is a tournament tree, so setting a timer takes a fixed number of steps, where a heap would branch on
/// the times. Each node, or player, is one word: the time since an epoch in the high bits, and the timer's
/// number in the low 12. Times too far ahead to fit compare equal until one of them wins, and then the epoch
/// moves.
class Timers {
 public:
  static constexpr Ticks never = Ticks{1} << 63U;

  explicit Timers(std::uint32_t timers)
      : times_(std::size_t{1} << levels_for(timers), never),
        players_(2 * times_.size(), idle << number_bits) {}

  [[nodiscard]] std::uint32_t next_timer() const { return players_[1] % bit(number_bits); }
  [[nodiscard]] Ticks next_time() const { return times_[next_timer()]; }

  void set(std::uint32_t timer, Ticks time) {
    times_[timer] = time;
    play(timer);
    if (time < epoch_ || players_[1] >> number_bits == far) move_epoch();
  }

 private:
  static constexpr std::uint32_t number_bits = 12;
  static constexpr std::uint64_t idle = ~std::uint64_t{0} >> number_bits;
  static constexpr std::uint64_t far = idle - 1;

  void play(std::uint32_t timer) {
    const Ticks time = times_[timer];
    std::uint64_t winner = time == never ? idle : std::min(time - epoch_, far);
    winner = winner << number_bits | timer;
    std::uint64_t* players = players_.data();
    for (std::size_t node = times_.size() + timer; node != 1; node /= 2) {
      players[node] = winner;
      winner = std::min(winner, players[node ^ 1U]);
    }
    players[1] = winner;
  }

  [[gnu::cold]] void move_epoch() {
    epoch_ = *std::min_element(times_.begin(), times_.end());
    for (std::uint32_t timer = 0; timer < times_.size(); ++timer) play(timer);
  }

  Ticks epoch_ = 0;
  std::vector<Ticks> times_;
  std::vector<std::uint64_t> players_;  // player n is the winner of 2n and 2n + 1
};

}  // namespace switchbench::models::crossbar
