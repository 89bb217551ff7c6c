#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <switchbench/testbench/instruments.hpp>
#include <switchbench/testbench/scenario.hpp>
#include <switchbench/testbench/theory.hpp>

namespace switchbench::testbench {

/// Of a run or of one check. Only a check can be `unjudged`, and only a run `unstable`.
enum class Verdict { pass, fail, unstable, inconclusive, unjudged };

[[nodiscard]] std::string_view name_of(Verdict verdict);

/// A measured figure and how well it is known.
struct Estimate {
  double value = 0;
  Range<double> interval{0, 0};  ///< 95%; unbounded if there were too few batches to tell.
  Statistic statistic = Statistic::mean;
  double standard_error = 0;
  double degrees_of_freedom = 0;
  double samples = 0;
  bool none_seen = false;                  ///< A frequency with no events: the interval is an upper bound.
  std::optional<Range<double>> plausible;  ///< For a quantile: misses the truth far less than once in 10^4.
  double clump = 1;  ///< For a frequency: the events that an episode which the run missed might have brought.
  std::optional<std::uint32_t> episodes;  ///< For a frequency whose episodes were few enough to count.

  [[nodiscard]] double half_width() const;
};

struct Measurement {
  std::string metric;
  std::optional<Port> port;
  Estimate estimate;
};

/// A prediction held against its measurement.
struct Comparison {
  std::string metric;
  std::string model;
  double predicted = 0;
  std::optional<double> error;  ///< predicted / measured - 1, unless the measurement is 0.
};

struct Check {
  std::string name;
  Verdict verdict = Verdict::pass;
  std::string detail;
  std::optional<Comparison> comparison = {};
};

/// Packets, from the start of the run to the end of its window.
struct Counts {
  std::uint64_t offered = 0;
  std::uint64_t delivered = 0;
  std::uint64_t dropped = 0;  ///< Packets that lost any copy.
  std::uint64_t in_flight = 0;
};

/// The start of a run with classes, links or flows. Each list is a class's, and has the greatest value in
/// each step.
struct Timeline {
  Slots step;
  std::vector<std::vector<double>> cells;  ///< In the switch.
  std::vector<std::vector<double>>
      stopped;  ///< Senders that flow control has stopped; empty for a class without.
};

/// The slowdown of the flows of some sizes that ended in the window.
struct SlowdownBin {
  Range<std::uint64_t> sizes{0, 0};  ///< In bytes on a switch with lines, and otherwise in cells.
  std::uint64_t flows = 0;           ///< The flows measured. If 0, the estimates mean nothing.
  std::uint64_t lossy = 0;           ///< Further flows, which are left out since they lost a packet.
  Estimate mean = {};
  Estimate median = {};
  Estimate p99 = {};
};

/// What only a simulation gives.
struct Observation {
  Counts counts;
  std::uint64_t digest = 0;
  Slots warmup;
  Slots window;
  Cycles pipeline;
  std::vector<Measurement> measured;
  std::vector<std::pair<double, double>>
      delay_tail;  ///< A delay, and the share of packets with that or more.
  Timeline timeline = {};
  std::vector<SlowdownBin> slowdown_by_size = {};  ///< In rising order, of the sizes that occurred.
  NetworkLoads network = {};                       ///< Empty for any other fabric.
};

/// What judged a figure, from the weakest to the strongest.
enum class Evidence {
  none,
  bound,        ///< Only limits that it may not pass.
  approximate,  ///< A model with a band of error.
  law,          ///< Laws that leave only the choice among waiting packets free.
  exact         ///< Stochastic theory.
};

[[nodiscard]] std::string_view name_of(Evidence evidence);

/// The comparison with the twin: the built-in switch that `[like]` names, run on the same packets. The twin's
/// own figures are the predictions of the model "twin".
struct TwinComparison {
  /// Each figure less the twin's, in its own unit, with an interval from paired batches.
  std::vector<Measurement> differences;
  std::vector<std::pair<double, double>> delay_tail;  ///< The twin's.
};

struct Result {
  Settings scenario;
  Port inputs = 0;
  Verdict verdict = Verdict::pass;
  std::optional<Observation> observed;
  std::vector<Prediction> predicted;
  std::vector<Check> checks;
  std::vector<std::string> notes;
  /// For "delay", "loss" and "throughput"; empty without a simulation.
  std::vector<std::pair<std::string, Evidence>> evidence = {};
  std::optional<TwinComparison> twin = {};

  /// The whole fabric's, or an input's. Throws std::out_of_range, naming the metric, if the run has none.
  [[nodiscard]] const Estimate& measured(std::string_view metric, std::optional<Port> port = {}) const;
};

/// Its name, so that a test framework can show it.
std::ostream& operator<<(std::ostream& stream, Verdict verdict);

/// Null if there is none.
[[nodiscard]] const Estimate* find_estimate(const std::vector<Measurement>& measured, std::string_view metric,
                                            std::optional<Port> port = {});

}  // namespace switchbench::testbench
