#pragma once

#include <cstddef>

#include <switchbench/analytic/status.hpp>

/// The crosspoint-queued switch of Radusinovic and others, "A new analytical model for the CQ switch
/// throughput calculation under the bursty traffic". In each slot every output first sends a cell from one
/// of its occupied buffers, chosen at random; then arriving cells are stored where there is room.
namespace switchbench::analytic::crosspoint {

/// A square switch under uniform traffic.
struct Switch {
  std::size_t ports = 1;
  std::size_t buffer = 1;  ///< Cells at each crosspoint.
  double load = 0;         ///< Cells an input a slot.
  /// The mean number of cells in a burst, all for one output. A burst may follow another at once, so 1 is
  /// Bernoulli traffic.
  double burst = 1;
};

struct Result {
  Status status = Status::solved;
  double throughput = 0;      ///< Cells an input a slot. The paper's throughput is 1 - `loss`.
  double loss = 0;            ///< The fraction of cells that find their buffer full.
  double mean_delay = 0;      ///< Slots, of the cells delivered; at least 1.
  double mean_occupancy = 0;  ///< Cells in one crosspoint's buffer at the end of a slot.
};

/// The paper's approximation: a chain over one buffer, its source and the number of occupied buffers at its
/// output. It is optimistic where the loss is small, by orders of magnitude for deep buffers near full load,
/// and there it may not converge. A loss below 1e-18 is given as 0. `too_large` where the solution would take
/// much over ten seconds.
[[nodiscard]] Result solve(const Switch& fabric);

/// Our model for Bernoulli traffic, which stays close where the loss is small: a chain over one buffer and
/// the cells in all the others at its output. Exact for two ports. `too_large` where it would take over a
/// second or so.
[[nodiscard]] Result solve_refined(std::size_t ports, std::size_t buffer, double load);

/// The exact result for one-cell buffers under Bernoulli traffic. It holds for every scheduler that sends a
/// cell whenever there is one.
[[nodiscard]] Result solve_one_cell(std::size_t ports, double load);

}  // namespace switchbench::analytic::crosspoint
