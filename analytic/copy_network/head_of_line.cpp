#include "copy_network/head_of_line.hpp"

#include <utility>

#include "copy_network/network.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// sum += factor row matrix
void add_product(Vector& sum, const Vector& row, const Matrix& matrix, double factor = 1) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    const double weight = factor * row[i];
    if (weight == 0) continue;
    const double* entries = matrix.data() + i * sum.size();
    for (std::size_t j = 0; j < sum.size(); ++j) sum[j] += weight * entries[j];
  }
}

}  // namespace

double mass(const Heads& heads) {
  double sum = 0;
  for (const Vector& states : heads) sum += total(states);
  return sum;
}

Heads scaled_heads(Heads heads, double factor) {
  for (Vector& states : heads) states = scaled(std::move(states), factor);
  return heads;
}

void add(Heads& sum, const Heads& term) {
  for (std::size_t size = 1; size < sum.size(); ++size) {
    for (std::size_t state = 0; state < sum[size].size(); ++state) sum[size][state] += term[size][state];
  }
}

Vector leave(const Heads& heads, const std::vector<Matrix>& by_size) {
  Vector states(heads[0].size());
  for (std::size_t size = 1; size < heads.size(); ++size) add_product(states, heads[size], by_size[size]);
  return states;
}

HeadOfLine::HeadOfLine(const Room& room, const Pmf& fanout, bool split)
    : room_(room),
      fanout_(fanout),
      split_(split),
      served_(fanout.size()),
      unmoved_(fanout.size()),
      unmoved_squares_(fanout.size()) {
  Matrix sum(room.states(), room.states());
  for (std::size_t left = room.outputs(); left > 0; --left) {
    sum += room.steps[left];
    if (left < fanout.size()) served_[left] = sum;
  }
  sum *= 0;
  for (std::size_t size = 1; size < fanout.size(); ++size) {
    sum += room.steps[size - 1];
    if (split || fanout[size] > 0) sizes_.push_back(size);
    if (split ? size > 1 : fanout[size] == 0) continue;
    unmoved_[size] = sum;
    std::vector<Matrix>& squares = unmoved_squares_[size];
    for (Matrix power = sum; infinity_norm(power) > 1e-9 && squares.size() < 48; power = power * power) {
      squares.push_back(power);
    }
  }
}

Heads HeadOfLine::fresh(const Vector& states) const {
  Heads heads;
  for (const double p : fanout_) heads.push_back(scaled(states, p));
  return heads;
}

void HeadOfLine::add_part_served(Heads& to, const Vector& from, std::size_t size, double factor) const {
  if (!split_) return;
  for (std::size_t left = 1; left < size; ++left)
    add_product(to[size - left], from, room_.steps[left], factor);
}

Heads HeadOfLine::stay(const Heads& heads) const {
  Heads next(heads.size(), Vector(room_.states()));
  for (const std::size_t size : sizes_) {
    add_product(next[size], heads[size], unmoved(size));
    add_part_served(next, heads[size], size, 1);
  }
  return next;
}

std::vector<Matrix> HeadOfLine::waits(double keep) const {
  std::vector<Matrix> result(fanout_.size());
  for (const std::size_t size : sizes_) {
    result[size] =
        split_ && size > 1 ? result[1] : inverse(Matrix::identity(room_.states()) - keep * unmoved(size));
  }
  return result;
}

Heads HeadOfLine::sojourn(Heads heads, double keep, const std::vector<Matrix>& waits) const {
  for (auto size = sizes_.rbegin(); size != sizes_.rend(); ++size) {
    heads[*size] = heads[*size] * waits[*size];
    add_part_served(heads, heads[*size], *size, keep);
  }
  return heads;
}

std::vector<Matrix> HeadOfLine::passage(const Matrix& z) const {
  std::vector<Matrix> z_squares{z};
  std::vector<Matrix> h = served_;
  for (const std::size_t size : sizes_) {
    if (split_ && size > 1) {
      Matrix shrunk = room_.steps[1] * h[size - 1];
      for (std::size_t left = 2; left < size; ++left) shrunk += room_.steps[left] * h[size - left];
      h[size] += shrunk * z;
    }
    // The sum of T^n X Z^n over all n, by doubling: a head can wait for a million slots.
    const std::vector<Matrix>& squares = unmoved_squares_[split_ ? 1 : size];
    for (std::size_t i = 0; i < squares.size(); ++i) {
      if (i == z_squares.size()) z_squares.push_back(z_squares.back() * z_squares.back());
      h[size] += squares[i] * h[size] * z_squares[i];
    }
  }
  return h;
}

}  // namespace switchbench::analytic::copy_network
