#pragma once

#include <switchbench/testbench/result.hpp>

#include "monitors/event.hpp"
#include "plan/plan.hpp"
#include "run/window.hpp"

namespace switchbench::testbench {

struct RunOptions {
  Progress progress = {};
  EventObserver on_event = {};
  std::optional<std::size_t> jobs = {};  ///< Processes for replications and splitting; by default one a core.
  /// If given, it computes the plan's replications, each as `replicate` would.
  std::function<std::vector<std::string>()> replicate_elsewhere = {};
};

/// The result of theory alone. It makes the same checks as `simulate`, in a child process, so the caller must
/// not have elaborated.
[[nodiscard]] Result predict(const Plan& plan);

/// Simulates and scores. SystemC elaborates once, so a process can do this once.
[[nodiscard]] Result simulate(const Plan& plan, const RunOptions& options = {});

}  // namespace switchbench::testbench
