#pragma once

#include "links/link_plan.hpp"

namespace switchbench::testbench {

/// A core that carries this share of a line's rate draws no warning, unless more is asked of it.
inline constexpr double tolerable_capacity = 0.95;

/// For a core that carries a share `capacity` of the fastest line's rate.
[[nodiscard]] std::string slow_core_warning(double capacity, const analytic::services::Framing& framing);

/// A design's own theory is for independent single cells of one class. This returns the part of it that holds
/// with the scenario's classes, sizes, flows and flow control. `links` may be null.
[[nodiscard]] Theory predict_in_use(const Design& design, const models::FabricConfig& config,
                                    const LinkPlan* links, const Traffic& traffic);

}  // namespace switchbench::testbench
