#pragma once

#include <vector>

#include "copy_network/head_of_line.hpp"

namespace switchbench::analytic::copy_network {

/// A port that always has a packet.
struct SaturatedPort {
  explicit SaturatedPort(const HeadOfLine& head);

  double rate = 0;  ///< Packets a slot.
  Heads heads;
};

/// A stable port's queue at the end of a slot, as a quasi-birth-death process: level n has the weights
/// fresh(idle) R^n. Every step down draws a new head, so only matrices of the room's size are needed.
class PortQueue {
 public:
  PortQueue(const HeadOfLine& head, double rate);

  [[nodiscard]] bool converged() const { return converged_; }
  /// That the queue is empty, by the state of the room.
  [[nodiscard]] const Vector& idle() const { return idle_; }
  /// level R
  [[nodiscard]] Heads next_level(const Heads& level) const { return above(level, one_level_); }
  /// level (R + R^2 + ...)
  [[nodiscard]] Heads higher_levels(const Heads& level) const { return above(level, all_levels_); }
  [[nodiscard]] double mean_delay() const { return mean_delay_; }

 private:
  /// Sums visits to one level, or to it and all above: there an arrival does not end the visit.
  struct Visits {
    double keep = 1;
    std::vector<Matrix> waits;
    Matrix restarts;  // All the fresh heads that follow from one, by the state of the room.
  };

  [[nodiscard]] Matrix solve_passage();
  [[nodiscard]] Visits visits(double keep) const;
  [[nodiscard]] Heads above(const Heads& level, const Visits& visits) const;

  const HeadOfLine& head_;
  double rate_;
  bool converged_ = false;
  std::vector<Matrix> returns_;  // rate H: a slot with an arrival, and on until the level is regained.
  Visits one_level_;
  Visits all_levels_;
  Vector idle_;
  double mean_delay_ = 0;
};

}  // namespace switchbench::analytic::copy_network
