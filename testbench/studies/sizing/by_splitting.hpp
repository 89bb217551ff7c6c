#pragma once

#include "sizing/by_simulation.hpp"

namespace switchbench::testbench {

/// For a target that plain runs cannot see. The logarithm of the loss falls almost in a straight line with
/// the size, so this follows that line to the target, and then tests the sizes on either side. Throws
/// Unsplittable if the scenario cannot be split.
[[nodiscard]] Findings size_by_splitting(const Question& question, const TheoryAnswer& theory,
                                         const Effort& effort);

}  // namespace switchbench::testbench
