#pragma once

#include <switchbench/testbench/scoreboard.hpp>

namespace switchbench::testbench {

/// The best verdict that a run's length and ending allow, before any check is made.
struct RunStatus {
  Verdict verdict = Verdict::pass;
  std::string doubt = {};  ///< Why no interval can be relied on.
  std::string note = {};
  bool exact = false;  ///< The figures are exact, and need no interval.
};

/// Adds to `result`, which has its observation and its invariants, the checks against its predictions and the
/// `limits`, and then its verdict.
void score(Result& result, const std::vector<Expectation>& limits, const RunStatus& run_status);

/// For a fabric whose `delay` ends before its output queues: a note for each limit that leaves them out.
[[nodiscard]] std::vector<std::string> warn_of_output_queues(const std::vector<Measurement>& measured,
                                                             const std::vector<Expectation>& limits);

/// Names the inputs that had traffic and were given nothing, or next to nothing. A packet lasts
/// `packet_slots` on average.
void warn_of_starved_inputs(Result& result, bool saturated, double packet_slots);

}  // namespace switchbench::testbench
