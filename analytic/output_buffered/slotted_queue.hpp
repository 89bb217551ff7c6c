#pragma once

#include <cstddef>
#include <optional>

#include <switchbench/analytic/output_buffered.hpp>

#include "core/pmf.hpp"

namespace switchbench::analytic::output_buffered {

/// The stationary distribution of P' = min(P - D + A, buffer), where D is binomial on min(P, channels).
/// An unlimited queue must be stable. None if it is too long to compute.
[[nodiscard]] std::optional<Pmf> queue_length(const Port& port);

/// The distribution of P - D.
[[nodiscard]] Pmf after_departures(const Pmf& length, const Port& port);

}  // namespace switchbench::analytic::output_buffered
