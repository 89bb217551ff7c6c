#pragma once

#include "sweep/outcome.hpp"

namespace switchbench::testbench {

/// For the terminal: each point's main figures in a row. It is empty for more points than fit on a screen,
/// and if nothing was measured.
[[nodiscard]] std::string to_summary(const Study& study, const std::vector<Point>& points,
                                     const Outcomes& outcomes);

}  // namespace switchbench::testbench
