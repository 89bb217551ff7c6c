#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <switchbench/testbench/scenario.hpp>
#include <switchbench/testbench/theory.hpp>

#include "statistics/estimate.hpp"

namespace switchbench::testbench {

/// Of a run or of one check. Only a check can be `unjudged`, and only a run `unstable`.
enum class Verdict { pass, fail, unstable, inconclusive, unjudged };

[[nodiscard]] std::string_view name_of(Verdict verdict);

enum ExitStatus { exit_pass = 0, exit_fail = 1, exit_bad_input = 2, exit_undecided = 3 };

[[nodiscard]] ExitStatus exit_status(Verdict verdict);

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
};

struct Result {
  Settings scenario;
  Port inputs = 0;
  Verdict verdict = Verdict::pass;
  std::optional<Observation> observed;
  std::vector<Prediction> predicted;
  std::vector<Check> checks;
  std::vector<std::string> notes;
};

/// Null if there is none.
[[nodiscard]] const Estimate* find_estimate(const std::vector<Measurement>& measured, std::string_view metric,
                                            std::optional<Port> port = {});

}  // namespace switchbench::testbench
