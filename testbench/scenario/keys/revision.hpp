#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// `traffic.revision`. A baseline holds a run's cycles, so it needs the very packets that it was recorded
/// with.
enum class Revision {
  first = 1,  ///< Release 0.1.0's: its self-similar fit and its reading of traces, with their faults.
  current = 2,
};

/// For `first`, adds a warning to `notes`.
[[nodiscard]] Revision read_revision(Scenario& scenario, std::vector<std::string>& notes);

/// How a baseline's file begins.
inline constexpr std::string_view baseline_opening = "# switchbench baseline, format ";

/// Makes a baseline's scenario mean what it meant when it was recorded.
void migrate_baseline(Scenario& scenario);

}  // namespace switchbench::testbench
