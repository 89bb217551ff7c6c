#pragma once

#include "run/sample.hpp"
#include "splitting/splitting.hpp"

namespace switchbench::testbench {

/// Puts what splitting measured in place of the plain run's figures, with a check for each. A figure in doubt
/// makes the sample inconclusive, and theory does not judge it.
void merge(const Splitting& splitting, double precision, Sample& sample, Theory& theory);

}  // namespace switchbench::testbench
