#pragma once

#include <functional>
#include <string>

#include "sizing/evidence.hpp"

namespace switchbench::testbench {

struct Effort {
  std::int64_t max_slots = 0;  ///< Of all the runs together.
  /// Is told the share of `max_slots` that has been spent and what is running; false stops the search.
  std::function<bool(double spent, const std::string& label)> keep_going;
};

/// The least Effort::max_slots with which the target can be measured.
[[nodiscard]] double slots_to_measure(const Question& question);
/// The Effort::max_slots with which the answer is likely to be decided.
[[nodiscard]] double slots_to_decide(const Question& question);

/// Searches from the theory's size with short runs, then again with runs four times as long, until the answer
/// is known to one size or 1%, or the effort is spent. Throws std::runtime_error if a run crashes or breaks a
/// rule.
[[nodiscard]] Findings size_by_simulation(const Question& question, const TheoryAnswer& theory,
                                          const Effort& effort);

}  // namespace switchbench::testbench
