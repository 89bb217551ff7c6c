#pragma once

#include <string>

#include <switchbench/testbench/result.hpp>

#include "commands/command.hpp"
#include "common/catalog.hpp"
#include "plan/plan.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {

[[nodiscard]] Option scenario_option();
[[nodiscard]] Option set_option();
[[nodiscard]] Option json_option();
[[nodiscard]] Option all_option();

/// Applies each --set.
void apply_overrides(Scenario& scenario, const Invocation& invocation);

/// SCENARIO with each --set applied.
[[nodiscard]] Scenario scenario_from(const Invocation& invocation);

/// The files and folders that a scenario names.
[[nodiscard]] std::vector<std::string> files_of(const Scenario& scenario,
                                                const std::vector<FabricKind>& kinds);

/// Refuses, before any work is done, those of the options' files that could not be written, or that would
/// replace SCENARIO, one of the `inputs` or each other. Only --out may replace a baseline.
void require_outputs(const Invocation& invocation, const std::vector<std::string>& options,
                     const std::vector<std::string>& inputs);

/// Prints `text` for the user: to standard output, unless a file is being written there.
void show(const Invocation& invocation, const std::string& text);

/// Shows the table, in full with --all, and writes --json. Returns the exit status.
[[nodiscard]] int deliver(const Invocation& invocation, const Scenario& scenario, const Result& result);

}  // namespace switchbench::testbench
