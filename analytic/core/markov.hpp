#pragma once

#include "core/matrix.hpp"

namespace switchbench::analytic {

/// The stationary distribution of a transition matrix or of a generator: the diagonal is never read.
/// State reduction (Grassmann, Taksar and Heyman) does not subtract, so the smallest probabilities keep
/// their relative accuracy. Transient states get zero. The chain must have one closed class.
[[nodiscard]] Vector stationary_vector(Matrix chain);

}  // namespace switchbench::analytic
