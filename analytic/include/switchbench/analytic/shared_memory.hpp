#pragma once

#include <cstddef>

#include <switchbench/analytic/distribution.hpp>
#include <switchbench/analytic/status.hpp>

/// The shared-memory switch of Gavrilovska, "Fast Packet Switches with Shared Buffer Memory". Each output
/// sends one cell a slot, from its queue or else one arriving now; the other arrivals are stored.
namespace switchbench::analytic::shared_memory {

/// A square switch under uniform Bernoulli traffic.
struct Switch {
  std::size_t ports = 1;
  double load = 0;  ///< Cells an input a slot.
};

/// How the distribution of the whole memory's occupancy is approximated.
enum class Method {
  convolution,       ///< Independent queues: the mean is exact and the tail too heavy.
  reduced_variance,  ///< Independent queues with smoother arrivals: the mean is too low.
  eckberg_hou,       ///< A gamma distribution with the exact mean and variance.
  refined,           ///< Ours: the exact mean and variance, and the rates at which groups of queues build up.
};

/// Figures of an unlimited memory.
struct Result {
  Status status = Status::solved;
  double mean_occupancy = 0;  ///< Cells in the whole memory at the end of a slot.
  double occupancy_variance = 0;
  double mean_delay = 0;  ///< Slots; 1 for a cell that leaves in its arrival slot.
  /// `tail(size)` is the paper's overflow probability and `tail_quantile(overflow)` the least size for
  /// one. Neither is about loss. Eckberg and Hou's gamma variable is rounded up to whole cells here.
  Distribution occupancy;
};

/// `unstable` at load 1 with more than one port; `too_large` where the memory holds millions of cells.
[[nodiscard]] Result solve(const Switch& fabric, Method method);

/// A finite, completely shared memory. Cells that do not fit are dropped without regard to their output.
struct FiniteResult {
  Status status = Status::solved;
  std::size_t size = 0;  ///< Cells.
  double loss = 0;       ///< The fraction of arriving cells dropped; 0 once the overflow is below 1e-18.
  /// The model is for a memory that is seldom full. False if an unlimited one would hold more than `size`
  /// for over a quarter of the time; `loss` is then only a rough guide.
  bool seldom_full = true;
};

/// The refined model's loss. It starts from the unlimited memory, so it is `unstable` where that is, and
/// `too_large` above a load of about 0.997.
[[nodiscard]] FiniteResult solve_finite(const Switch& fabric, std::size_t size);

/// The least size for which `solve_finite` loses at most `loss`, which must be at least 1e-15.
[[nodiscard]] FiniteResult least_size(const Switch& fabric, double loss);

}  // namespace switchbench::analytic::shared_memory
