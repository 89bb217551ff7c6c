#include "commands/advised_run.hpp"

#include "commands/watched_run.hpp"
#include "commands/wave_advice.hpp"

namespace switchbench::testbench {

Result simulate_and_advise(const Invocation& invocation, const Plan& plan, const RunOptions& options) {
  Result result = simulate_for_user(plan, options);
  if (result.observed->counts.offered == 0 && !plan.contract.beats) return result;
  if (const std::optional<Cycles> cycle = cycle_of_failure(result.checks)) {
    result.notes.push_back(wave_advice(*invocation.one("SCENARIO"), invocation.all("--set"), *cycle, *cycle,
                                       plan.config.clock.cycles_per_slot));
  }
  return result;
}

}  // namespace switchbench::testbench
