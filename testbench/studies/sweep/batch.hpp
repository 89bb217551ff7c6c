#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "run/children.hpp"
#include "sweep/point.hpp"

namespace switchbench::testbench {

/// Points still to be computed, here or on a cluster. Each result goes to its point_file.
struct Batch {
  std::filesystem::path folder;
  std::vector<Job> jobs;
  /// Called once for each job that ends; `returned` means that its file has been written.
  std::function<void(const Job&, const ChildOutcome&)> on_done;
  std::function<bool()> keep_going;
};

/// In child processes, `processes` at a time.
void run_here(const Batch& batch, std::size_t processes, const std::vector<FabricKind>& kinds);

}  // namespace switchbench::testbench
