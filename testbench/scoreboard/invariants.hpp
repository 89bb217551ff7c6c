#pragma once

#include <optional>
#include <string>
#include <vector>

#include "run/bench.hpp"
#include "scoreboard/result.hpp"

namespace switchbench::testbench {

/// Whether the bench has broken a rule, so that going on would measure nonsense.
[[nodiscard]] bool has_failed(const Bench& bench);

/// The checks that hold for every fabric and need no theory, then the fabric's own. Those that need an
/// empty fabric are made only if `drained`.
[[nodiscard]] std::vector<Check> check_invariants(const Bench& bench, const Plan& plan, bool drained);

}  // namespace switchbench::testbench
