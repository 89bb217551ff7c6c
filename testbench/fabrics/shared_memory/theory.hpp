#pragma once

#include <cstdint>
#include <optional>

#include <switchbench/models/shared_memory.hpp>
#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench::shared_memory {

/// `threshold` is the occupancy whose exceedance `overflow` reports.
[[nodiscard]] Theory predict(const models::SharedMemoryConfig& config, std::optional<std::uint32_t> threshold,
                             const Traffic& traffic);

}  // namespace switchbench::testbench::shared_memory
