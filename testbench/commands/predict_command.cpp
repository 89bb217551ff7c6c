#include "commands/common.hpp"
#include "run/run.hpp"

namespace switchbench::testbench {
namespace {

int run(const Invocation& invocation) {
  const Plan plan = plan_from(invocation);
  require_outputs(invocation, {"--json"});
  return deliver(invocation, predict(plan));
}

}  // namespace

Command predict_command() {
  return {20,
          "predict",
          "Give what theory alone says of a scenario",
          {"predict copy-network --set fabric.ports=1024"},
          {scenario_option(), set_option(), json_option()},
          run};
}

}  // namespace switchbench::testbench
