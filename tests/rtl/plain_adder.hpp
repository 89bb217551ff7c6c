#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include <switchbench/rtl/running_adder.hpp>

namespace switchbench::rtl {

using Lanes = std::vector<std::uint16_t>;

/// The running adder's rule as a loop over the ports.
inline AdderGrants plain_adder(const AdderSetup& setup, std::uint32_t start, const Lanes& requests,
                               std::uint32_t capacity) {
  const Lanes zeros(setup.inputs);
  AdderGrants result{zeros, zeros, zeros, static_cast<std::uint16_t>(start)};
  std::uint32_t used = 0, rank = 0;
  for (std::uint32_t step = 0; step < setup.inputs; ++step) {
    const std::uint32_t port = (start + step) % setup.inputs;
    const bool fits = used + requests[port] <= capacity;
    const std::uint32_t grant = fits ? requests[port] : setup.split ? capacity - used : 0;
    if (grant > 0) {
      result.grant[port] = static_cast<std::uint16_t>(grant);
      result.first[port] = static_cast<std::uint16_t>(used);
      result.rank[port] = static_cast<std::uint16_t>(rank++);
      used += grant;
    }
    if (fits) continue;
    if (setup.cyclic) result.next_start = static_cast<std::uint16_t>(port);
    break;
  }
  return result;
}

/// Requests that are sometimes sparse, sometimes near the capacity and sometimes far beyond it.
inline Lanes random_requests(std::mt19937& random, const AdderSetup& setup) {
  const auto busy_in_eight = random() % 9;
  const std::uint32_t largest = random() % 4 == 0 ? setup.outputs : std::min(setup.outputs, 3U);
  Lanes requests(setup.inputs);
  for (auto& request : requests) {
    if (random() % 8 < busy_in_eight) request = static_cast<std::uint16_t>(1 + random() % largest);
  }
  return requests;
}

}  // namespace switchbench::rtl
