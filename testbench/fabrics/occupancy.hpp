#pragma once

#include <cstdint>
#include <optional>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// `measure.overflow_above`, if it is given.
[[nodiscard]] inline std::optional<std::uint32_t> read_overflow_threshold(Scenario& scenario) {
  const auto threshold = scenario.integer_or("measure.overflow_above", "none", {0, 1'000'000'000});
  return threshold ? std::optional(static_cast<std::uint32_t>(*threshold)) : std::nullopt;
}

/// The same, but by default one less than a finite `buffer`, so that `overflow` is the share of full buffers.
[[nodiscard]] inline std::optional<std::uint32_t> read_overflow_threshold(
    Scenario& scenario, std::optional<std::uint32_t> buffer) {
  const std::optional<std::uint32_t> given = read_overflow_threshold(scenario);
  return !given && buffer > 0U ? *buffer - 1 : given;
}

}  // namespace switchbench::testbench
