#pragma once

#include <cstddef>
#include <vector>

#include "core/matrix.hpp"

namespace switchbench::analytic::copy_network {

/// What the ports ahead look like to a port under acyclic service: a Markov chain whose every step, one
/// slot, leaves it some of the outputs.
struct Room {
  /// `steps[r](e, f)`: from state e, that r outputs are left and the next state is f. None are left once the
  /// running sum has passed them all.
  std::vector<Matrix> steps;
  Vector stationary;
  Vector tails;  ///< The stationary probability that more than r outputs are left.
  Vector work;   ///< Copies waiting at the ports ahead, in mean packets, by state.
  /// What keeps that work from clearing, by state. Without splitting, the class of the longest stall that
  /// one of their head packets faces; with it, the packets that wait behind the heads.
  std::vector<std::size_t> hold;

  [[nodiscard]] std::size_t states() const { return stationary.size(); }
  [[nodiscard]] std::size_t outputs() const { return steps.size() - 1; }

  /// The stationary probability that at least `count` outputs, 1 or more, are left.
  [[nodiscard]] double at_least(std::size_t count) const { return tails[count - 1]; }
};

}  // namespace switchbench::analytic::copy_network
