#pragma once

#include "run/run.hpp"

namespace switchbench::testbench {

/// Simulates with a progress bar. Ctrl-C ends the run with what it has measured.
[[nodiscard]] Result simulate_for_user(const Plan& plan, RunOptions options = {});

}  // namespace switchbench::testbench
