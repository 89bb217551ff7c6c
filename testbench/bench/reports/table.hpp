#pragma once

#include <string>

#include <switchbench/testbench/result.hpp>
#include <switchbench/testbench/run.hpp>

#include "reports/columns.hpp"

namespace switchbench::testbench {

/// A measured value with as many digits as its interval supports, such as "1.089 +- 0.002".
[[nodiscard]] std::string format_estimate(const Estimate& estimate);

// What follows is shared by the full table, which `to_table` gives, and the short one.

[[nodiscard]] std::string verdict_cell(Verdict verdict);

/// A row for the fabric, one for the traffic, and one for each other table that says what was simulated.
[[nodiscard]] std::vector<Row> scenario_rows(const Settings& scenario);

/// Whether `total_delay` counts a queue that `delay` leaves out.
[[nodiscard]] bool has_output_queue(const std::vector<Measurement>& measured);

/// A run's slowdown by the size of its flows.
[[nodiscard]] std::string slowdowns(const Result& result);

/// A run's worst ports and busiest link.
[[nodiscard]] std::string remarks(const Result& result);

/// The evidence and the verdict.
[[nodiscard]] std::string conclusion(const Result& result);

}  // namespace switchbench::testbench
