#pragma once

#include <functional>

#include "core/matrix.hpp"

namespace switchbench::analytic {

/// Looks for x = map(x), to a relative `tolerance`, where map(x) / x falls as x rises. Components are
/// positive, or zero throughout. On success the last call of `map` was at the fixed point.
/// Plain iteration swings where the map is steep and crawls where it is close to x; this does neither.
[[nodiscard]] bool find_fixed_point(const std::function<Vector(const Vector&)>& map, Vector start,
                                    double tolerance);

}  // namespace switchbench::analytic
