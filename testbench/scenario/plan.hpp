#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <switchbench/testbench/design.hpp>

#include "traffic/source.hpp"

namespace switchbench::testbench {

/// How long to run.
struct RunLength {
  std::optional<Slots> slots;
  std::optional<Slots> warmup;
  double precision = 0;
  Slots max_slots;
};

/// A user's limits on a metric.
struct Expectation {
  std::string metric;
  std::optional<double> least;
  std::optional<double> most;
};

/// A scenario that has been read and found valid.
struct Plan {
  Scenario scenario;
  models::FabricConfig config;
  std::unique_ptr<Design> design;
  Contract contract;
  Traffic traffic;
  SourceFactory make_source;
  RunLength length;
  bool check_protocol = false;
  std::vector<Expectation> expectations;
  std::vector<std::string> notes;  ///< What was assumed in reading it.

  /// Whether the fabric may never drop.
  [[nodiscard]] bool lossless() const {
    return !contract.may_drop && (!config.buffer || config.when_full == models::WhenFull::stall);
  }
};

/// Throws InputError.
[[nodiscard]] Plan make_plan(Scenario scenario, const std::vector<FabricKind>& kinds);

}  // namespace switchbench::testbench
