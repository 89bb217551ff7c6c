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

}  // namespace switchbench::testbench
