#include "commands/advised_run.hpp"
#include "commands/executor.hpp"
#include "commands/terminal.hpp"
#include "commands/wave_capture.hpp"
#include "reports/html.hpp"
#include "reports/junit.hpp"
#include "scoreboard/exit_status.hpp"

namespace switchbench::testbench {
namespace {

RunOptions options_for(const Invocation& invocation, const Plan& plan) {
  const Executor executor = read_executor(invocation);
  const bool pooled = plan.length.replications > 1;
  if (invocation.has("--waves") && (pooled || plan.splitting)) {
    std::string advice = "--waves draws one plain run; add";
    for (const std::string& removal : plain_run_overrides(plan)) advice += " --set " + removal;
    throw InputError(advice);
  }
  if (executor.slurm && !pooled)
    throw InputError("--slurm spreads replications; set run.replications above 1");
  if (executor.slurm.has_value() != invocation.has("--out"))
    throw InputError("--slurm and --out go together: the nodes leave their replications in that folder");
  if (!executor.slurm) return {{}, {}, executor.processes};
  return {{}, {}, {}, [&, executor] {
            return replicate_on_slurm(plan, SweepFolder(*invocation.one("--out")), *executor.slurm,
                                      [] { return !InterruptGuard::interrupted(); });
          }};
}

int do_run(const Invocation& invocation) {
  WaveCapture waves(invocation);
  const Scenario scenario = scenario_from(invocation);
  require_outputs(invocation, {"--json", "--junit", "--html", "--waves"},
                  files_of(scenario, invocation.kinds));
  const Plan plan =
      make_plan(scenario, invocation.kinds, {}, [&](const Clock& clock) { return waves.open(clock); });
  Result result = simulate_and_advise(invocation, plan, options_for(invocation, plan));
  const std::string lost_waves = waves.finish(plan.config.clock, result);

  const int status = deliver(invocation, scenario, result);
  if (const std::optional<std::string> file = invocation.one("--junit")) {
    invocation.outputs.write(
        *file, to_junit({to_suite(suite_name(plan.scenario.name(), invocation.all("--set")), result)}));
  }
  if (const std::optional<std::string> file = invocation.one("--html"))
    invocation.outputs.write(*file, to_html(result));
  if (lost_waves.empty()) return status;
  complain(lost_waves);
  return status == exit_fail ? exit_fail : exit_bad_input;
}

}  // namespace

Command run_command() {
  std::vector<Option> options = {scenario_option(),
                                 set_option(),
                                 all_option(),
                                 json_option(),
                                 {"--junit", "FILE", "Write the checks as JUnit XML"},
                                 {"--html", "FILE", "Write a report that needs no other file"}};
  for (const Option& option : WaveCapture::options()) options.push_back(option);
  for (const Option& option : executor_options("replications")) options.push_back(option);
  options.push_back({"--out", "DIR", "With --slurm: a folder that the nodes can reach"});
  return {10,
          "run",
          "Simulate a scenario and score it against theory",
          {"run copy-network --set traffic.load=0.9", "run my-switch.toml --json result.json",
           "run copy-network --waves adder.vcd --waves-cycles 1000:2000"},
          options,
          do_run};
}

}  // namespace switchbench::testbench
