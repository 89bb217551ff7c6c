#pragma once

#include <optional>
#include <string>
#include <vector>

#include <switchbench/testbench/result.hpp>

namespace switchbench::testbench {

/// The cycle in the message of the first failed check that gives one.
[[nodiscard]] std::optional<Cycles> cycle_of_failure(const std::vector<Check>& checks);

/// A sentence that ends in the shell command that runs `scenario` with waves around `first` to `last`.
[[nodiscard]] std::string wave_advice(const std::string& scenario, const std::vector<std::string>& overrides,
                                      Cycles first, Cycles last, Cycles cycles_per_slot);

}  // namespace switchbench::testbench
