#include <algorithm>
#include <cmath>
#include <utility>

#include <switchbench/analytic/crosspoint.hpp>

#include "core/anderson.hpp"
#include "core/domain.hpp"
#include "core/level_chain.hpp"
#include "core/reject.hpp"
#include "core/truncation.hpp"
#include "crosspoint/tagged_buffer.hpp"

namespace switchbench::analytic::crosspoint {
namespace {

/// The fixed point's tolerance resolves no smaller loss.
constexpr double least_loss = 1e-18;

Result result_of(const Switch& fabric, double loss, double mean_cells) {
  const double throughput = fabric.load * (1 - loss);
  const double delay = throughput > 0 ? mean_cells * static_cast<double>(fabric.ports) / throughput : 1;
  return {Status::solved, throughput, loss, delay, mean_cells};
}

/// Every cell leaves in the slot after its arrival.
Result uncontended(const Switch& fabric) {
  return result_of(fabric, 0, fabric.load / static_cast<double>(fabric.ports));
}

/// `budget` counts pairs of (cells, other occupied buffers) swept, about ten million a second.
Result fixed_point(const Switch& fabric, double& budget) {
  constexpr int sweeps_a_step = 4;
  constexpr int most_steps = 1000;
  const auto ports = static_cast<double>(fabric.ports);
  const double pairs = ports * (static_cast<double>(fabric.buffer) + 1);
  const double step_cost = sweeps_a_step * (pairs + ports * ports / 16);
  if (pairs > 3e5 || 10 * step_cost > budget) return {Status::too_large};

  TaggedBuffer buffer(fabric);
  Anderson anderson(pairs > 5e4 ? 12 : 30);
  for (int step = 0; step < most_steps; ++step) {
    budget -= step_cost;
    if (budget < 0) return {Status::too_large};
    const Vector before = buffer.amplitudes();
    for (int i = 0; i < sweeps_a_step; ++i) buffer.sweep();
    const Vector next = anderson.next(before, buffer.amplitudes());
    // Only at the fixed point does the output send what all its buffers accept.
    const double loss = buffer.loss();
    if (anderson.residual() < 1e-11 && std::abs(buffer.busy() / fabric.load + loss - 1) < 1e-10) {
      return result_of(fabric, loss < least_loss ? 0 : loss, buffer.mean_cells());
    }
    buffer.set_amplitudes(next);
  }
  return {Status::not_converged};
}

}  // namespace

Result solve(const Switch& fabric) {
  require_at_least_one("ports", fabric.ports);
  require_at_least_one("buffer", fabric.buffer);
  require_probability("load", fabric.load);
  if (!(fabric.burst >= 1 && std::isfinite(fabric.burst))) {
    reject("burst must be at least 1 and finite, not ", fabric.burst);
  }
  if (fabric.ports == 1 || fabric.load * fabric.burst < least_loss) return uncontended(fabric);

  double budget = 1e8;
  // A buffer that never fills behaves like any deeper one.
  for (Switch shallow{fabric.ports, 256, fabric.load, fabric.burst}; shallow.buffer < fabric.buffer / 2;
       shallow.buffer *= 2) {
    const Result result = fixed_point(shallow, budget);
    if (result.status != Status::solved || result.loss == 0) return result;
  }
  return fixed_point(fabric, budget);
}

Result solve_one_cell(std::size_t ports, double load) {
  require_at_least_one("ports", ports);
  require_probability("load", load);
  const Switch fabric{ports, 1, load};
  if (load < least_loss) return uncontended(fabric);
  if (ports > 20'000) return {Status::too_large};

  // The number of occupied buffers is a chain by itself: one is served, then each empty one may fill.
  const auto n = static_cast<double>(ports);
  const auto filled = [&](std::size_t empty) {
    return without_tail(binomial(empty, load / n), negligible_step);
  };
  BandedChain chain(ports + 1, 1, filled(ports).size());
  for (std::size_t occupied = 0; occupied <= ports; ++occupied) {
    const std::size_t waiting = std::max<std::size_t>(occupied, 1) - 1;
    const Pmf arrivals = filled(ports - waiting);
    for (std::size_t k = 0; k < arrivals.size(); ++k) chain.add(occupied, waiting + k, arrivals[k]);
  }
  const Pmf occupied = std::move(chain).stationary();
  return result_of(fabric, mean(reduced_by(occupied, 1)) / n, mean(occupied) / n);
}

}  // namespace switchbench::analytic::crosspoint
