#include "commands/common.hpp"
#include "commands/watched_run.hpp"

namespace switchbench::testbench {
namespace {

int run(const Invocation& invocation) {
  const Plan plan = plan_from(invocation);
  require_outputs(invocation, {"--json"});
  return deliver(invocation, simulate_for_user(plan));
}

}  // namespace

Command run_command() {
  return {10,
          "run",
          "Simulate a scenario and score it against theory",
          {"run copy-network --set traffic.load=0.9", "run my-switch.toml --json result.json"},
          {scenario_option(), set_option(), json_option()},
          run};
}

}  // namespace switchbench::testbench
