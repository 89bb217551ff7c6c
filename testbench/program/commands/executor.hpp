#pragma once

#include "commands/command.hpp"
#include "sweep/slurm.hpp"

namespace switchbench::testbench {

/// Where work is done that can run side by side.
struct Executor {
  std::size_t processes = 1;
  std::optional<SlurmOptions> slurm;
};

/// --jobs and the options for Slurm. `work` is what they spread, such as "points".
[[nodiscard]] std::vector<Option> executor_options(const std::string& work);
[[nodiscard]] Executor read_executor(const Invocation& invocation);

}  // namespace switchbench::testbench
