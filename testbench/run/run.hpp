#pragma once

#include "monitors/event.hpp"
#include "run/window.hpp"
#include "scenario/plan.hpp"
#include "scoreboard/result.hpp"

namespace switchbench::testbench {

struct RunOptions {
  Progress progress;
  EventObserver on_event;
};

/// Theory alone. It refuses what `simulate` would, so the caller must not have elaborated.
[[nodiscard]] Result predict(const Plan& plan);

/// Simulates and scores. SystemC elaborates once, so a process can do this once.
[[nodiscard]] Result simulate(const Plan& plan, const RunOptions& options = {});

}  // namespace switchbench::testbench
