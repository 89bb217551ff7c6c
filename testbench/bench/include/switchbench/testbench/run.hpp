#pragma once

#include <switchbench/testbench/design.hpp>
#include <switchbench/testbench/load.hpp>
#include <switchbench/testbench/result.hpp>
#include <switchbench/testbench/source.hpp>

namespace switchbench::testbench {

/// What a run has of yours.
struct RunSetup {
  std::vector<FabricKind> own_kinds = {};
  /// Makes a source that takes the place of the scenario's `[traffic]`.
  std::function<std::unique_ptr<Source>(const SourceSetup&)> source = {};
};

/// Simulates and scores a scenario, as `switchbench run` does. SystemC elaborates once in a process, so this
/// works in a child process: call it any number of times, but before any SystemC of your own is built, and
/// expect nothing back from your source or fabric but what is in the result. Throws InputError for a bad
/// scenario, and std::runtime_error if the child crashes.
[[nodiscard]] Result run_scenario(const Scenario& scenario, const RunSetup& setup = {});

/// Theory alone, as `switchbench predict` gives it; under the same conditions.
[[nodiscard]] Result predict_scenario(const Scenario& scenario, const RunSetup& setup = {});

/// The scoreboard, or the predictions, for a terminal.
[[nodiscard]] std::string to_table(const Result& result);
/// As docs/reference/results.md describes it.
[[nodiscard]] std::string to_json(const Result& result);

}  // namespace switchbench::testbench
