#pragma once

#include "run/children.hpp"
#include "run/window.hpp"
#include "scoreboard/pairing.hpp"

namespace switchbench::testbench {

/// Runs the built-in switch that a plan's `[like]` names, in a process of its own and on the same packets. It
/// ends each batch where the run does.
class Twin {
 public:
  /// Construct it before this process elaborates. It does nothing for a plan that has no twin.
  explicit Twin(const Plan& plan);

  /// Makes the twin copy `history`'s batches. Call it before the run; this object must outlive that use.
  void follow(History& history) const;

  /// Collects both runs' figures, once the window has ended as planned with `offered` packets. Returns
  /// nothing if there is no twin.
  [[nodiscard]] std::optional<Pairing> finish(const Bench& bench, const History& history,
                                              std::uint64_t offered, const Progress& progress);

 private:
  const Plan& plan_;
  std::optional<Companion> process_;
};

}  // namespace switchbench::testbench
