#pragma once

#include <cstdint>
#include <optional>

#include "output_buffered/output_queues.hpp"

namespace switchbench::testbench::output_buffered {

/// `threshold` is the occupancy whose exceedance `overflow` reports.
[[nodiscard]] Theory predict(const Service& service, std::optional<std::uint32_t> threshold,
                             const Traffic& traffic);

}  // namespace switchbench::testbench::output_buffered
