#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "run/children.hpp"
#include "sweep/point.hpp"

namespace switchbench::testbench {

/// One number in a point's row of results.csv.
struct Cell {
  std::string metric;
  std::string column;
  double value = 0;
};

/// What became of a point.
struct Outcome {
  /// A run's verdict, or "invalid", "crashed" or "pending".
  std::string verdict = "pending";
  std::string note;
  std::string digest;
  std::vector<Cell> cells;
  std::string json;  ///< The result for the report; empty if there is none.
};

/// By Job::id.
using Outcomes = std::map<std::string, Outcome>;

/// Nothing if the file is missing or damaged. Leaves the ports, the delay distribution and the checks out
/// of Outcome::json if `points` files of this size would make the report unwieldy.
[[nodiscard]] std::optional<Outcome> read_outcome(const std::filesystem::path& file, std::size_t points);

/// Of a point whose process did not return.
[[nodiscard]] Outcome failed_outcome(const ChildOutcome& ended);

/// With the point's own note added.
[[nodiscard]] Outcome outcome_of(const Point& point, const Outcomes& outcomes);

/// The report's page.
[[nodiscard]] std::string to_html(const Study& study, const std::vector<Point>& points,
                                  const Outcomes& outcomes, const std::string& command);

}  // namespace switchbench::testbench
