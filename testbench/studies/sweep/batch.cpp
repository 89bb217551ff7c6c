#include "sweep/batch.hpp"

#include "files/output_file.hpp"
#include "sweep/folder.hpp"

namespace switchbench::testbench {

void run_here(const Batch& batch, std::size_t processes, const std::vector<FabricKind>& kinds) {
  ChildTasks tasks{batch.jobs.size(), processes, {}, {}, batch.keep_going};
  tasks.run = [&](std::size_t index) { return compute(batch.jobs[index], kinds); };
  // The parent writes, so that a full disk stops the sweep instead of failing each point in turn.
  tasks.on_done = [&](std::size_t index, const ChildOutcome& ended) {
    const Job& job = batch.jobs[index];
    if (ended.kind == ChildOutcome::Kind::returned) write_file(batch.folder / point_file(job.id), ended.text);
    batch.on_done(job, ended);
  };
  run_in_children(tasks);
}

}  // namespace switchbench::testbench
