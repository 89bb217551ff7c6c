#pragma once

#include <optional>
#include <string>
#include <vector>

#include <switchbench/analytic/status.hpp>
#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench {

/// Trust in an approximate model. If `in_range`, its band is the one measured for `regime`.
[[nodiscard]] Trust calibrated(const std::string& regime, bool in_range);

/// Adds a paper's formula where it is exact, under both `paper` and `exact`.
void add_exact_paper(Theory& theory, const std::string& metric, double value, std::optional<Port> port = {});

/// True if `status` is solved. Otherwise notes why `model`, such as "The paper's model", has no answer.
bool usable(Theory& theory, const std::string& model, analytic::Status status);

/// Whether each input sends in each slot independently. Bursts of one cell do.
[[nodiscard]] bool is_bernoulli(const Traffic& traffic);

}  // namespace switchbench::testbench
