#include "commands/common.hpp"
#include "run/run.hpp"

namespace switchbench::testbench {
namespace {

int do_predict(const Invocation& invocation) {
  const Scenario scenario = scenario_from(invocation);
  require_outputs(invocation, {"--json"}, files_of(scenario, invocation.kinds));
  return deliver(invocation, scenario, predict(make_plan(scenario, invocation.kinds)));
}

}  // namespace

Command predict_command() {
  return {20,
          "predict",
          "Give what theory alone says of a scenario",
          {"predict copy-network --set fabric.ports=1024"},
          {scenario_option(), set_option(), all_option(), json_option()},
          do_predict};
}

}  // namespace switchbench::testbench
