#pragma once

#include <cstddef>
#include <optional>

#include <switchbench/analytic/single_server.hpp>

#include "core/matrix.hpp"
#include "core/pmf.hpp"

namespace switchbench::analytic::single_server {

/// A service time as a random number of exponential stages of one rate. Uniformisation turns any phase-type
/// distribution into this, and the solvers' matrices then have only the size of the arrival process.
struct Stages {
  double rate = 0.0;
  Pmf count;  ///< Never 0.
};

/// The tail of `Stages::count` that is left out.
inline constexpr double negligible = 1e-18;
/// A service time that needs more is `too_large`.
inline constexpr std::size_t most_stages = 200'000;

struct Arrivals {
  Matrix d0;
  Matrix d1;
};

[[nodiscard]] Arrivals as_arrivals(const Mmpp& process);

[[nodiscard]] Moments moments(const Stages& service);

/// Of the sum of two independent times.
[[nodiscard]] inline Moments add_independent(const Moments& a, const Moments& b) {
  return {a.mean + b.mean, a.second + 2.0 * a.mean * b.mean + b.second};
}

[[nodiscard]] inline Result failure(Status status) {
  Result result;
  result.status = status;
  return result;
}

[[nodiscard]] Result solve_staged(const Arrivals& arrivals, const Stages& service,
                                  std::optional<std::size_t> buffer);

// The two halves of `solve_staged`, for arrivals whose mean rate is above zero.
[[nodiscard]] Result solve_unlimited(const Arrivals& arrivals, const Stages& service);
[[nodiscard]] Result solve_finite(const Arrivals& arrivals, const Stages& service, std::size_t buffer);

}  // namespace switchbench::analytic::single_server
