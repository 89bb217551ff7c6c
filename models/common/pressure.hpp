#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <switchbench/models/outlook.hpp>

namespace switchbench::models {

/// The pressure of a fabric with input buffers: the longest queue, plus the mean `backlog` of the inputs that
/// compete with it. Both include the packets that `outlook` expects.
[[nodiscard]] inline double input_pressure(const std::vector<std::uint32_t>& depths, double backlog,
                                           const Outlook& outlook) {
  double longest = 0;
  double coming = 0;
  for (std::size_t input = 0; input < depths.size(); ++input) {
    longest = std::max(longest, depths[input] + outlook.inputs[input].packets);
    coming += outlook.inputs[input].packets;
  }
  return longest + std::max(0.0, backlog + coming / static_cast<double>(depths.size()));
}

}  // namespace switchbench::models
