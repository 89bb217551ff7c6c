#pragma once

#include <string_view>

namespace switchbench::analytic {

/// How a solver ended. Unless it is `solved`, the figures that need a steady state are zero and mean
/// nothing; none is ever NaN. Arguments outside a model's domain throw std::invalid_argument instead.
enum class Status { solved, unstable, not_converged, too_large };

/// A phrase for messages, such as "did not converge".
[[nodiscard]] std::string_view describe(Status status);

}  // namespace switchbench::analytic
