#pragma once

#include <string>
#include <vector>

#include "sweep/outcome.hpp"

namespace switchbench::testbench {

/// results.csv: a row a point, in the points' order.
[[nodiscard]] std::string to_csv(const Study& study, const std::vector<Point>& points,
                                 const Outcomes& outcomes);

}  // namespace switchbench::testbench
