#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sweep/study.hpp"

namespace switchbench::testbench {

struct FabricKind;
struct Plan;

/// All that a process needs to compute a point, wherever it runs.
struct Job {
  /// A hash of all that decides the result: the scenario, the mode, the traces and the program.
  std::string id;
  bool theory_only = false;
  std::string toml;  ///< With every default filled in, and absolute paths.
  /// If set, the job is only that replication, and its result is for `pool_replications`.
  std::optional<std::size_t> replication = {};
};

struct Point {
  std::size_t sweep = 0;  ///< Its index in the study.
  std::string scenario;
  std::vector<std::string> values;  ///< One for each of the sweep's axes.
  std::optional<Job> job;           ///< None if the point is invalid.
  std::string note;                 ///< Why it is invalid, or which keys it ignores.
};

/// The study's points, the last axis changing fastest. Throws InputError for a fault of the whole: too many
/// points, an unknown key, a key that no point uses, or a scenario none of whose points is valid.
[[nodiscard]] std::vector<Point> expand(const Study& study, const std::vector<FabricKind>& kinds);

/// The result's JSON. Simulates, so it is for a child process. Throws InputError.
[[nodiscard]] std::string compute(const Job& job, const std::vector<FabricKind>& kinds);

/// A job for each of the plan's replications.
[[nodiscard]] std::vector<Job> replication_jobs(const Plan& plan);

}  // namespace switchbench::testbench
