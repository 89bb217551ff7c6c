#pragma once

#include <cstddef>
#include <vector>

#include "copy_network/room.hpp"
#include "core/matrix.hpp"
#include "core/pmf.hpp"

namespace switchbench::analytic::copy_network {

/// Probabilities by the copies that the head packet still needs (row 0 is unused) and the state of the room.
using Heads = std::vector<Vector>;

[[nodiscard]] double mass(const Heads& heads);
[[nodiscard]] Heads scaled_heads(Heads heads, double factor);
void add(Heads& sum, const Heads& term);

/// The states of the room that `heads` lead to, through one matrix for each size.
[[nodiscard]] Vector leave(const Heads& heads, const std::vector<Matrix>& by_size);

/// What the room does to one port's head packet. S is the step in which the head leaves, T that in which
/// it stays; with splitting T may shrink it.
class HeadOfLine {
 public:
  HeadOfLine(const Room& room, const Pmf& fanout, bool split);

  /// The heads of new packets, when the room's states have these weights.
  [[nodiscard]] Heads fresh(const Vector& states) const;
  /// heads T
  [[nodiscard]] Heads stay(const Heads& heads) const;
  /// For each size k, the inverse of I - keep T(k, k); `sojourn` takes it.
  [[nodiscard]] std::vector<Matrix> waits(double keep) const;
  /// heads (I - keep T)^-1: the slots spent in each state, if each is outlived with probability `keep`.
  [[nodiscard]] Heads sojourn(Heads heads, double keep, const std::vector<Matrix>& waits) const;
  /// H, by size, in H = S + T H Z.
  [[nodiscard]] std::vector<Matrix> passage(const Matrix& z) const;

  [[nodiscard]] const Room& room() const { return room_; }
  [[nodiscard]] const Pmf& fanout() const { return fanout_; }
  [[nodiscard]] bool split() const { return split_; }
  /// S, by size.
  [[nodiscard]] const std::vector<Matrix>& served() const { return served_; }
  /// The stationary probability that a head of this size gets any copies in a slot.
  [[nodiscard]] double progress(std::size_t size) const { return room_.at_least(split_ ? 1 : size); }
  /// The sizes that a head can have, in rising order.
  [[nodiscard]] const std::vector<std::size_t>& sizes() const { return sizes_; }

 private:
  /// T(k, k).
  [[nodiscard]] const Matrix& unmoved(std::size_t size) const { return unmoved_[split_ ? 1 : size]; }
  void add_part_served(Heads& to, const Vector& from, std::size_t size, double factor) const;

  const Room& room_;
  const Pmf& fanout_;
  bool split_;
  std::vector<std::size_t> sizes_;
  std::vector<Matrix> served_;
  std::vector<Matrix> unmoved_;
  std::vector<std::vector<Matrix>> unmoved_squares_;  // T(k, k)^(2^i), until it vanishes.
};

}  // namespace switchbench::analytic::copy_network
