#pragma once

#include <cstddef>
#include <optional>

#include "core/pmf.hpp"

namespace switchbench::analytic::output_buffered {

/// The slots until `channels` servers, all kept busy, have finished a random number of `packets`. None if
/// that is too long to compute.
[[nodiscard]] std::optional<Pmf> time_to_serve(const Pmf& packets, std::size_t channels,
                                               double service_probability);

/// `time` and one more packet's geometric service.
[[nodiscard]] Pmf with_own_service(const Pmf& time, double service_probability);

}  // namespace switchbench::analytic::output_buffered
