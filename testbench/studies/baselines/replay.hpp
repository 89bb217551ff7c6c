#pragma once

#include <optional>
#include <string>
#include <vector>

#include "baselines/baseline.hpp"

namespace switchbench::testbench {

struct FabricKind;

/// What to simulate again, and how closely to watch it.
struct ReplayTask {
  const Scenario& scenario;
  std::vector<std::string> overrides;
  Grid grid;
  std::optional<Cycles> until = {};  ///< If given, only the events up to this cycle are wanted.
};

struct Replay {
  Recording recording;
  Cycles cycles_per_slot;
  bool cut_short = false;             ///< A fault stopped the simulation, so the recording is partial.
  std::vector<std::string> left_out;  ///< The scenario's keys that the overrides made invalid or pointless.
  std::vector<Check> failures;        ///< Of the invariants, lockstep and `[expect]`.
  std::vector<Check> undecided;       ///< The `[expect]` limits that were neither met nor missed.
  bool unmeasured = false;            ///< One of those is on a metric that the run does not measure.
  std::vector<std::string> warnings;  ///< About limits that say less than they seem to.
};

/// Simulates exactly `run.warmup` and `run.slots`, or a whole trace, then drains. Neither theory nor the
/// stopping rule is consulted, so a change to them cannot change the outcome. It elaborates, so it is for a
/// child process, and returns its Replay as text. Throws InputError.
[[nodiscard]] std::string replay_to_text(const ReplayTask& task, const std::vector<FabricKind>& kinds);

[[nodiscard]] Replay replay_from_text(const std::string& text, const Grid& grid);

}  // namespace switchbench::testbench
