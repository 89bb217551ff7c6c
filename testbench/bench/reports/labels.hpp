#pragma once

#include <map>
#include <string>

namespace switchbench::testbench {

/// Each built-in metric in plain words, with any unit in brackets at the end, for the terminal and the
/// report.
[[nodiscard]] const std::map<std::string, std::string>& metric_labels();

/// A user's own metric has no label but its name.
[[nodiscard]] std::string label_of(const std::string& metric);

}  // namespace switchbench::testbench
