#pragma once

#include <switchbench/testbench/result.hpp>

#include "splitting/replication.hpp"

namespace switchbench::testbench {

/// What splitting found of `loss` or `overflow`.
struct RareEstimate {
  std::string metric;
  Estimate estimate;
  std::string doubt;  ///< Why its interval cannot be relied on; empty if it can.
};

/// Independent replications, taken together.
class Pool {
 public:
  void add(const Replication& replication);

  [[nodiscard]] std::size_t size() const { return totals_.size(); }
  [[nodiscard]] const Profile& time() const { return time_; }
  /// Weighted events a slot.
  [[nodiscard]] double frequency(Replication::Kind kind) const;
  [[nodiscard]] const std::vector<double>& loss_by_input() const { return loss_by_input_; }
  [[nodiscard]] double sum(double Replication::Totals::*figure) const;
  [[nodiscard]] bool any(bool Replication::Totals::*flag) const;

  /// By track, the number of bins that at least the fraction `share` of the replications reached.
  [[nodiscard]] std::vector<std::size_t> reach_of(double share) const;
  /// The probability that the queues are at least as full as the fraction `share` of the replications ever
  /// saw.
  [[nodiscard]] double time_at_reach_of(double share) const;
  /// The share of the replications that saw such an event.
  [[nodiscard]] double share_with(Replication::Kind kind) const;
  /// The correlation time of the pressure, in slots. The replications must have equal lengths.
  [[nodiscard]] double memory() const;

  /// `top` is the ladder's highest level. Nothing if no packet was offered.
  [[nodiscard]] std::optional<RareEstimate> estimate_of(Replication::Kind kind, int top) const;

 private:
  [[nodiscard]] bool is_dominated(Replication::Kind kind, const std::vector<Sums>& sums, double scale) const;
  [[nodiscard]] bool drifts(Replication::Kind kind) const;

  std::vector<Replication::Totals> totals_;
  std::vector<std::vector<std::size_t>> reaches_{Position::tracks};  // by track and replication
  Profile time_;
  std::vector<double> loss_by_input_;
};

}  // namespace switchbench::testbench
