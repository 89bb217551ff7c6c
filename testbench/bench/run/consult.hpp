#pragma once

#include <switchbench/testbench/theory.hpp>

#include "plan/plan.hpp"

namespace switchbench::testbench {

/// The design's theory with its bands, and the load that the sources should offer.
[[nodiscard]] Theory consult_theory(const Plan& plan);

[[nodiscard]] bool predicts(const Theory& theory, const std::string& metric);

/// What holds for a fabric that is known to be stable: if it drops nothing, it carries what is offered.
void add_carried_load(Theory& theory, const Plan& plan);

/// Marks an input's predictions as unjudged if the window holds too few of that input's bursts.
void exempt_unsampled_ports(Theory& theory, const Traffic& traffic, Slots window);

/// Marks loss and overflow as unjudged if they may come from rare states that the window hardly sees.
void exempt_unsampled_loss(Theory& theory, const Traffic& traffic, Slots window);

}  // namespace switchbench::testbench
