#pragma once

#include <optional>
#include <string>
#include <vector>

#include <switchbench/testbench/result.hpp>

namespace switchbench::testbench {

/// From a packet's delay in slots to its latency in ns or cycles.
struct LatencyScale {
  double slot = 1;
  double pipeline = 0;

  [[nodiscard]] double operator()(double slots) const { return slots * slot + pipeline; }
  [[nodiscard]] Estimate operator()(Estimate slots) const;
};

/// A row of the short table.
struct LeadingFigure {
  std::string metric;  ///< Without a class.
  std::string label;
  std::optional<LatencyScale> scale = {};  ///< If the metric is in slots and the row is not.
};

/// The figures that lead a result, in the scenario's units, and then any that it asks for or that did not
/// pass. Those `of_classes` may be missing from some or all of the classes.
[[nodiscard]] std::vector<LeadingFigure> leading_figures(const Result& result, bool of_classes);

/// Whether a check needs its own line: it did not pass, the scenario asks for it, or it says what a pass
/// leaves out.
[[nodiscard]] bool stands_out(const Check& check);

}  // namespace switchbench::testbench
