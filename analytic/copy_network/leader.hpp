#pragma once

#include <cstddef>
#include <vector>

#include <switchbench/analytic/copy_network.hpp>

#include "core/matrix.hpp"
#include "core/pmf.hpp"

namespace switchbench::analytic::copy_network {

/// How many head packets one slot of cyclic service gets through, by the phase of the leader.
struct SlotKernel {
  /// `fit[s][c]`: that the first s heads all fit.
  std::vector<Vector> fit;
  /// `stop[s](c, d)`: that they do, but the next does not and so leads the next slot in phase d.
  std::vector<Matrix> stop;

  [[nodiscard]] std::size_t phases() const { return fit[0].size(); }
};

/// Under cyclic service the adder has looked at only one of the waiting packets: the leader, which it last
/// stopped at. The rest are still independent draws of the fan-out, so the leader's remaining copies are
/// all the memory there is of sizes. State 0 stands for no such packet.
class Leader {
 public:
  explicit Leader(const Network& network);

  /// Packets an input a slot when every input is always busy. Exact.
  [[nodiscard]] double saturated_rate() const;

  /// Phase 0 is no leader; its sizes are grouped into at most `groups` further phases, within which they
  /// are distributed as in saturation. That keeps the saturated rate exact.
  [[nodiscard]] SlotKernel kernel(std::size_t groups) const;

 private:
  /// From the leader's state to the outputs left once it and further heads, of total size `others`, are
  /// served.
  [[nodiscard]] Matrix room_after(const Pmf& others) const;
  /// From the outputs left to the state of a next head that does not fit.
  [[nodiscard]] Matrix next_leader() const;

  Network network_;
  std::vector<Pmf> sums_;  // Of n fan-outs for each n below the inputs, as far as they fit beside a leader.
  Vector saturated_;       // The state's stationary distribution.
};

}  // namespace switchbench::analytic::copy_network
