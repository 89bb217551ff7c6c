#pragma once

#include <switchbench/analytic/crossbar.hpp>

namespace switchbench::analytic::crossbar {

// The heads that an output leaves waiting after a slot, when new ones come in Poisson batches (M/D/1).
struct Backlog {
  explicit Backlog(double load)
      : mean(load * load / (2.0 * (1.0 - load))), pairs(2.0 * mean * (mean + load / 3.0)) {}

  double mean;
  double pairs;  // E[B (B - 1)]
};

// E[W (W - 1)] for the slots W that a head waits in that M/D/1 queue.
inline double wait_pairs(double load, Order order) {
  const Backlog left(load);
  if (order == Order::fcfs) return left.pairs + load * left.mean + load * load / 3.0;
  // Among n rivals, the mean wait is a n, and E[W (W - 1)] is c n (n - 1) + d n.
  const double a = 1.0 / (2.0 - load);
  const double c = 2.0 * a / (3.0 - 2.0 * load);
  const double d = a * load * (2.0 * a + c * load);
  return c * (left.pairs + 2.0 * load * left.mean + load * load) + d * (left.mean + load);
}

}  // namespace switchbench::analytic::crossbar
