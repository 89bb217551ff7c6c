#pragma once

#include <string>

#include <switchbench/testbench/result.hpp>

namespace switchbench::testbench {

/// What `run` and `predict` print without --all. It names the settings that `scenario` gives, as they are
/// written.
[[nodiscard]] std::string to_short_table(const Scenario& scenario, const Result& result);

}  // namespace switchbench::testbench
