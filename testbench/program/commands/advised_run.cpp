#include "commands/advised_run.hpp"

#include "commands/watched_run.hpp"
#include "commands/wave_advice.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {

Result simulate_and_advise(const Invocation& invocation, const Plan& plan, const RunOptions& options) {
  Result result = simulate_for_user(plan, options);
  if (result.observed->counts.offered == 0 && !plan.contract.beats) return result;
  if (const std::optional<Cycles> cycle = cycle_of_failure(result.checks)) {
    std::vector<std::string> settings = invocation.all("--set");
    if (plan.splitting) settings.emplace_back("run.method=");
    if (plan.length.replications > 1) {
      settings.insert(settings.end(),
                      {"run.replications=", "run.seed=" + to_toml(result.scenario.at("run.seed"))});
    }
    result.notes.push_back(wave_advice(*invocation.one("SCENARIO"), settings, *cycle, *cycle,
                                       plan.config.clock.cycles_per_slot));
  }
  return result;
}

}  // namespace switchbench::testbench
