#pragma once

#include <functional>

#include "splitting/pool.hpp"

namespace switchbench::testbench {

/// A plan that splitting cannot measure.
struct Unsplittable : InputError {
  Unsplittable(const InputError& error, std::string cause) : InputError(error), obstacle(std::move(cause)) {}
  std::string obstacle;
};

/// Throws Unsplittable, or InputError if the fabric cannot be built. The caller must not have elaborated.
void require_splittable(const Plan& plan);

struct SplittingOptions {
  double precision = 0;  ///< The relative half-width at which to stop.
  double most_work = 0;  ///< Slots, of all the paths together.
  /// If no event is seen even in states this improbable, the estimate is reported as an upper bound.
  double floor = 1e-19;
  /// Optional. Is given each reliable estimate, and returns true if that needs no more precision.
  std::function<bool(const Estimate&)> suffices = {};
  bool loss_only = false;
  std::size_t jobs = 1;
  /// Is given the estimated fraction done and the work so far. Returning false interrupts the run.
  std::function<bool(double done, Slots work)> progress = {};
};

struct Splitting {
  std::vector<RareEstimate> estimates;  ///< None if the pilot did not finish.
  std::string trouble;                  ///< Why there are no estimates.
  std::vector<double> loss_by_input;    ///< Shares of all that is lost.
  int levels = 0;
  std::size_t replications = 0;
  double work = 0;
};

/// Measures a plan's loss and overflow by multilevel splitting. The result does not depend on `jobs`. The
/// caller must not have elaborated. The plan must be splittable.
[[nodiscard]] Splitting split(const Plan& plan, const SplittingOptions& options);

}  // namespace switchbench::testbench
