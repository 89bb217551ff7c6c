#pragma once

#include <vector>

#include <switchbench/testbench/scenario.hpp>

#include "sizing/search.hpp"

namespace switchbench::testbench {

struct FabricKind;
struct Plan;

/// Which buffer keeps this scenario's loss at or below the target?
class Question {
 public:
  /// Throws InputError if the scenario is bad, or has no loss to size by.
  Question(Scenario scenario, double loss, const std::vector<FabricKind>& kinds);

  /// The scenario with that buffer, or an unlimited one, measured for `slots` if given. Throws InputError.
  [[nodiscard]] Plan plan(std::optional<Size> buffer, std::optional<std::int64_t> slots = {}) const;
  /// The same for splitting. RTL in lockstep decides as its model does, so the model runs alone.
  [[nodiscard]] Plan plan_to_split(Size buffer) const;

  double target;
  Range<Size> sizes{0, 0};  ///< Those that the fabric accepts.
  bool replay = false;      ///< The traffic is a trace, so a run's loss is exact.
  double packet_rate = 0;   ///< Of all the inputs, a slot.
  double time_scale = 0;    ///< Of the traffic, in slots.
  std::int64_t ports = 0;   ///< On the wider side.

 private:
  Scenario scenario_;
  const std::vector<FabricKind>& kinds_;
};

}  // namespace switchbench::testbench
