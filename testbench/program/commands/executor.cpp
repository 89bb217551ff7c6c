#include "commands/executor.hpp"

#include "commands/number_option.hpp"

namespace switchbench::testbench {

std::vector<Option> executor_options(const std::string& work) {
  return {{"--jobs", "N", "Processes at a time; default one a core, or with --slurm no limit"},
          {"--slurm", "", "Compute the " + work + " as a Slurm job array"},
          {"--sbatch", "OPTION", "An option for sbatch, as in --sbatch=--time=30", Option::Count::any},
          {"--tasks", "N", "The most tasks in the array; default the cluster's limit"}};
}

Executor read_executor(const Invocation& invocation) {
  constexpr std::size_t most_processes = 1000;  // each takes a descriptor, and 1024 is the usual limit
  const std::optional<std::size_t> jobs =
      number_option<std::size_t>(invocation, "--jobs", {1, most_processes});
  if (invocation.has("--slurm")) {
    return {0, SlurmOptions{sbatch_arguments(invocation.all("--sbatch")),
                            number_option<std::size_t>(invocation, "--tasks", {1, max_sweep_points}), jobs}};
  }
  for (const std::string option : {"--sbatch", "--tasks"}) {
    if (invocation.has(option)) throw InputError(option + " needs --slurm");
  }
  return {jobs.value_or(std::min(usable_cores(), most_processes)), {}};
}

}  // namespace switchbench::testbench
