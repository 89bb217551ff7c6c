#include <fmt/core.h>

#include "commands/advised_run.hpp"
#include "commands/wave_capture.hpp"
#include "files/output_file.hpp"
#include "reports/html.hpp"
#include "reports/junit.hpp"
#include "scoreboard/exit_status.hpp"

namespace switchbench::testbench {
namespace {

int run(const Invocation& invocation) {
  WaveCapture waves(invocation);
  const Scenario scenario = scenario_from(invocation);
  require_outputs(invocation, {"--json", "--junit", "--html", "--waves"}, traces_of(scenario));
  const Plan plan = make_plan(scenario, waves.attach(invocation.kinds));
  Result result = simulate_and_advise(invocation, plan);
  const std::string lost_waves = waves.finish(plan.config.clock, result);

  const int status = deliver(invocation, result);
  if (const std::optional<std::string> file = invocation.one("--junit")) {
    write_file(*file,
               to_junit({to_suite(suite_name(plan.scenario.name(), invocation.all("--set")), result)}));
  }
  if (const std::optional<std::string> file = invocation.one("--html")) write_file(*file, to_html(result));
  if (lost_waves.empty()) return status;
  fmt::print(stderr, "switchbench: {}\n", lost_waves);
  return status == exit_fail ? exit_fail : exit_bad_input;
}

}  // namespace

Command run_command() {
  std::vector<Option> options = {scenario_option(),
                                 set_option(),
                                 json_option(),
                                 {"--junit", "FILE", "Write the checks as JUnit XML"},
                                 {"--html", "FILE", "Write a report that needs no other file"}};
  for (const Option& option : WaveCapture::options()) options.push_back(option);
  return {10,
          "run",
          "Simulate a scenario and score it against theory",
          {"run copy-network --set traffic.load=0.9", "run my-switch.toml --json result.json",
           "run copy-network --waves adder.vcd --waves-cycles 1000:2000"},
          options,
          run};
}

}  // namespace switchbench::testbench
