#include <algorithm>

#include "network/nodes.hpp"

namespace switchbench::models::network {

std::vector<std::uint32_t> find_knot(const std::vector<std::vector<std::uint32_t>>& waits) {
  std::vector<std::vector<std::uint32_t>> waiters(waits.size());
  std::vector<std::uint32_t> freed;
  std::vector<bool> stuck(waits.size(), true);
  for (std::uint32_t one = 0; one < waits.size(); ++one) {
    for (const std::uint32_t other : waits[one]) waiters[other].push_back(one);
    if (waits[one].empty()) freed.push_back(one);
  }
  while (!freed.empty()) {
    const std::uint32_t one = freed.back();
    freed.pop_back();
    if (!stuck[one]) continue;
    stuck[one] = false;
    freed.insert(freed.end(), waiters[one].begin(), waiters[one].end());
  }
  const auto first = std::find(stuck.begin(), stuck.end(), true);
  if (first == stuck.end()) return {};
  std::vector<std::uint32_t> path;
  auto one = static_cast<std::uint32_t>(first - stuck.begin());
  for (; stuck[one]; one = waits[one][0]) {
    stuck[one] = false;
    path.push_back(one);
  }
  return {std::find(path.begin(), path.end(), one), path.end()};
}

}  // namespace switchbench::models::network
