#pragma once

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "common/configuration.hpp"

namespace switchbench::testbench {

/// `measure.overflow_above`. By default it is one less than a `buffer`, so that `overflow` is the share of
/// full buffers.
[[nodiscard]] std::optional<std::uint32_t> read_overflow_threshold(const Section& section,
                                                                   std::optional<std::uint32_t> buffer = {});

/// Adds `occupancy`, a buffer's mean content, and given a threshold `overflow`, the share of time that it
/// holds more. With `by_input`, each input has a buffer and gets its own figures.
void add_occupancy(Instruments& instruments, models::Fabric& fabric, std::optional<std::uint32_t> threshold,
                   bool by_input);

}  // namespace switchbench::testbench
