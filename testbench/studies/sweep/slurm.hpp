#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sweep/batch.hpp"
#include "sweep/folder.hpp"

namespace switchbench::testbench {

struct SlurmOptions {
  std::vector<std::string> sbatch;   ///< The user's own arguments.
  std::optional<std::size_t> tasks;  ///< The most tasks in the array.
  std::optional<std::size_t> at_a_time;
};

/// The arguments for sbatch that the values of --sbatch stand for. Throws InputError.
[[nodiscard]] std::vector<std::string> sbatch_arguments(const std::vector<std::string>& options);

/// Waits for the array of a sweep that was killed in this folder, if it is still queued or running.
/// Throws InputError if Slurm cannot say, since going on might submit the same points twice.
void await_earlier_array(const SweepFolder& folder, const std::function<bool()>& keep_going);

/// Submits the batch as a job array and waits for it. Stopping early cancels the array. Throws InputError.
void run_on_slurm(const Batch& batch, const SweepFolder& folder, const SlurmOptions& options);

/// The plan's replications, computed as an array in `folder`, which keeps them. An interruption leaves some
/// empty.
[[nodiscard]] std::vector<std::string> replicate_on_slurm(const Plan& plan, const SweepFolder& folder,
                                                          const SlurmOptions& options,
                                                          const std::function<bool()>& keep_going);

/// On a node: computes every `tasks`-th point of a submission, from number `task`. Returns whether all gave a
/// result.
bool run_slurm_task(const std::filesystem::path& submission, std::size_t task, std::size_t tasks,
                    const std::vector<FabricKind>& kinds);

}  // namespace switchbench::testbench
