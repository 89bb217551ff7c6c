#include "copy_network/port_queue.hpp"

#include <utility>

#include "copy_network/network.hpp"
#include "core/markov.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// The sojourn of a new head from each state of the room, carried on through `exits`.
Matrix restart_matrix(const HeadOfLine& head, double keep, const std::vector<Matrix>& waits,
                      const std::vector<Matrix>& exits) {
  std::vector<Vector> rows;
  for (std::size_t state = 0; state < head.room().states(); ++state) {
    Vector unit(head.room().states());
    unit[state] = 1;
    rows.push_back(leave(head.sojourn(head.fresh(unit), keep, waits), exits));
  }
  return Matrix::from_rows(rows);
}

Matrix mixture(const std::vector<Matrix>& by_size, const Pmf& fanout) {
  Matrix sum = fanout.back() * by_size.back();
  for (std::size_t size = 1; size + 1 < fanout.size(); ++size) {
    if (fanout[size] > 0) sum += fanout[size] * by_size[size];
  }
  return sum;
}

}  // namespace

SaturatedPort::SaturatedPort(const HeadOfLine& head) {
  const std::vector<Matrix> waits = head.waits(1);
  heads =
      head.sojourn(head.fresh(stationary_vector(restart_matrix(head, 1, waits, head.served()))), 1, waits);
  rate = 1 / mass(heads);
  heads = scaled_heads(std::move(heads), rate);
}

PortQueue::PortQueue(const HeadOfLine& head, double rate) : head_(head), rate_(rate) {
  Matrix from_idle = solve_passage();
  if (!converged_) return;
  one_level_ = visits(1 - rate);
  all_levels_ = visits(1);

  for (const Matrix& step : head.room().steps) from_idle += (1 - rate) * step;
  idle_ = stationary_vector(from_idle);
  const Heads busy = higher_levels(head.fresh(idle_));
  const double weight = 1 + mass(busy);
  idle_ = scaled(idle_, 1 / weight);
  // Little's law, and the slot in which the packet leaves.
  mean_delay_ = 1 + (mass(busy) + mass(higher_levels(busy))) / (weight * rate);
}

/// Z moves the room on while the packet that may have just arrived is worked off: Z = (1 - rate) I + rate H
/// Z. Keeping Z stochastic keeps the iteration quick near saturation. Returns rate H for a fresh head.
Matrix PortQueue::solve_passage() {
  const std::size_t states = head_.room().states();
  const Matrix identity = Matrix::identity(states);
  Matrix z = (1 - rate_) * identity + rate_ * outer(Vector(states, 1), head_.room().stationary);
  Matrix returns;
  for (int iteration = 0; iteration < 200 && !converged_; ++iteration) {
    returns_ = head_.passage(z);
    returns = rate_ * mixture(returns_, head_.fanout());
    Matrix next = inverse(identity - returns);
    const Vector sums = row_sums(next);
    for (std::size_t i = 0; i < states; ++i) {
      for (std::size_t j = 0; j < states; ++j) next(i, j) /= sums[i];
    }
    converged_ = infinity_norm(next - z) < 5e-4;
    z = std::move(next);
  }
  for (Matrix& matrix : returns_) matrix *= rate_;
  return returns;
}

PortQueue::Visits PortQueue::visits(double keep) const {
  std::vector<Matrix> waits = head_.waits(keep);
  const Matrix again = restart_matrix(head_, keep, waits, returns_);
  return {keep, std::move(waits), inverse(Matrix::identity(again.rows()) - again)};
}

Heads PortQueue::above(const Heads& level, const Visits& visits) const {
  Heads weights = head_.sojourn(scaled_heads(head_.stay(level), rate_), visits.keep, visits.waits);
  const Vector restarts = leave(weights, returns_) * visits.restarts;
  add(weights, head_.sojourn(head_.fresh(restarts), visits.keep, visits.waits));
  return weights;
}

}  // namespace switchbench::analytic::copy_network
