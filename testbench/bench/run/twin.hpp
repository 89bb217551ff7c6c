#pragma once

#include "run/children.hpp"
#include "run/window.hpp"
#include "scoreboard/pairing.hpp"

namespace switchbench::testbench {

/// Runs the built-in switch that a plan's `[like]` names, in a process of its own and on the same packets. It
/// ends each batch where the run does.
class Twin {
 public:
  /// Before this process elaborates. It does nothing for a plan that has no twin.
  explicit Twin(const Plan& plan);

  /// Before the run begins. This object must outlive the history's use.
  void follow(History& history) const;

  /// Once the window has ended as planned, with `offered` packets. Nothing if there is no twin.
  [[nodiscard]] std::optional<Pairing> finish(const Bench& bench, const History& history,
                                              std::uint64_t offered, const Progress& progress);

 private:
  const Plan& plan_;
  std::optional<Companion> process_;
};

}  // namespace switchbench::testbench
