#include <switchbench/testbench/result.hpp>

#include "commands/number_option.hpp"
#include "scoreboard/exit_status.hpp"
#include "sweep/slurm.hpp"

namespace switchbench::testbench {
namespace {

int do_task(const Invocation& invocation) {
  const std::size_t tasks = *number_option<std::size_t>(invocation, "TASKS", {1, max_sweep_points});
  const std::size_t task = *number_option<std::size_t>(invocation, "TASK", {0, tasks - 1});
  return run_slurm_task(*invocation.one("SUBMISSION"), task, tasks, invocation.kinds) ? exit_pass : exit_fail;
}

}  // namespace

Command task_command() {
  return {99,
          "task",
          "Compute a share of a sweep's points; --slurm runs this on the nodes",
          {"task results/slurm/1 100 7"},
          {{"SUBMISSION", "", "A folder that --slurm wrote", Option::Count::required},
           {"TASKS", "", "How many tasks share the points", Option::Count::required},
           {"TASK", "", "Which of them this is, from 0", Option::Count::required}},
          do_task};
}

}  // namespace switchbench::testbench
