#pragma once

#include <switchbench/testbench/result.hpp>

#include "monitors/ledger.hpp"
#include "sources/rare_states.hpp"
#include "statistics/history.hpp"
#include "traffic/source_cycles.hpp"

namespace switchbench::testbench {

/// What the statistics must know of the traffic.
struct Sampling {
  bool replay = false;                 ///< A trace is not a random sample, so figures are exact.
  bool saturated = false;              ///< Delays would measure only the sources' backlog.
  double time_scale = 0;               ///< Slots over which the arrivals stay correlated.
  Slots least_window = {};             ///< The shortest window with enough of the rarest bursts.
  double precision = 0.05;             ///< The relative half-width that the leading metric needs.
  std::optional<Ticks> end_time = {};  ///< Of the traffic, if the window goes on until the fabric is empty.
  std::vector<RareStates::Group> rare_states = {};
  std::optional<Grain> grain = {};  ///< If any input is evenly spaced.

  /// The metric that decides how long a run is.
  [[nodiscard]] const char* leading_metric() const { return saturated ? "throughput" : "delay"; }
};

/// The counts so far and the window's estimates, less the digest, which the drain completes.
[[nodiscard]] Observation observe(const Ledger& ledger, const History& history, const Sampling& sampling);

/// The ideal switch's value for each measured delay that has one, as predictions of the model `ideal`.
[[nodiscard]] std::vector<Prediction> ideal_delays(const Ledger& ledger, const History& history,
                                                   const Observation& observation);

/// Removes the figures that mean nothing without a steady state, such as delay: they would only say how
/// long the run was.
void keep_only_rates(Observation& observation);

/// For `Observation::delay_tail`: a point wherever the share has fallen by a twentieth, which is plenty for a
/// plot.
[[nodiscard]] std::vector<std::pair<double, double>> tail_of(const DelayHistogram::Counts& counts);

}  // namespace switchbench::testbench
