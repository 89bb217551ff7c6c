#pragma once

#include <optional>
#include <string>
#include <vector>

#include <switchbench/analytic/bursts.hpp>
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

/// Whether each input sends in each slot independently, as it does if its bursts are one cell long.
[[nodiscard]] bool is_bernoulli(const Traffic& traffic);

/// The trust in a model that has no measured error band. The laws judge such a run instead.
[[nodiscard]] Trust uncalibrated();

/// Whether the packets come one a slot at most, in bursts or not, as analytic/bursts.hpp has them.
[[nodiscard]] bool is_on_off(const Traffic& traffic);
[[nodiscard]] std::vector<analytic::bursts::Input> inputs_of(const Traffic& traffic);

/// Adds `figures` as the model `refined`: the delay and, with `drops`, the throughput.
void add_refined(Theory& theory, const Traffic& traffic, const analytic::bursts::Figures& figures,
                 bool drops);

/// Whether `theory` has a refined or an exact delay.
[[nodiscard]] bool has_close_delay(const Theory& theory);

}  // namespace switchbench::testbench
