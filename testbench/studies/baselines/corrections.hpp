#pragma once

#include <string>
#include <vector>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// A bug fix that changed the cycle-by-cycle behaviour of some scenarios.
struct Correction {
  /// Whether it affects a baseline's scenario. An InputError counts as yes.
  bool (*touches)(const Scenario& scenario);
  const char* sentence;  ///< Tells the user what changed.
};

/// In the order in which they were made. A baseline stores how many there were, so add only at the end.
[[nodiscard]] const std::vector<Correction>& corrections();

/// The sentences of the corrections after the first `known` that affect `scenario`.
[[nodiscard]] std::vector<std::string> corrections_since(std::size_t known, const Scenario& scenario);

}  // namespace switchbench::testbench
