#pragma once

#include <cstddef>

#include "core/matrix.hpp"

// Stationary distributions of finite Markov chains whose jumps are short.
//
// The solver removes one state at a time without subtracting (Grassmann-Taksar-Heyman elimination), so
// a probability of 1e-200 is as accurate as one of 0.1. Weights are probabilities or rates alike: the
// weight from a state to itself is never read. Transient states get 0; where there are several closed
// classes, the result is that of one which the first state leads to.

namespace switchbench::analytic {

/// A chain on 0 .. states - 1 that jumps at most `max_down` states down and `max_up` states up.
class BandedChain {
 public:
  BandedChain(std::size_t states, std::size_t max_down, std::size_t max_up);

  /// Adds to a transition's weight. Throws std::invalid_argument outside the band.
  void add(std::size_t from, std::size_t to, double weight);

  /// Costs states * max_down * max_up multiplications, and uses the chain up.
  [[nodiscard]] Vector stationary() &&;

 private:
  [[nodiscard]] double& at(std::size_t from, std::size_t to);

  std::size_t states_;
  std::size_t max_down_;
  std::size_t max_up_;
  Vector weights_;  // By destination, then by origin.
};

}  // namespace switchbench::analytic
