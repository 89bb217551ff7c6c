#include "copy_network/queue_bands.hpp"

#include <algorithm>
#include <cstddef>

namespace switchbench::analytic::copy_network {

Band only_band(const Heads& heads, double packets) {
  return {heads, scaled_heads(heads, 0), scaled_heads(heads, 0), packets};
}

std::vector<Band> queue_bands(const HeadOfLine& head, const PortQueue& queue) {
  constexpr std::size_t last_start = 60;
  Heads level = head.fresh(queue.idle());
  std::vector<Band> bands{only_band(level, 0)};
  for (std::size_t start = 1, width = 1;; start += width, width = std::max<std::size_t>(1, start / 2)) {
    bands.back().highest = level;
    level = queue.next_level(level);
    Band& band = bands.emplace_back(only_band(level, static_cast<double>(start)));
    band.lowest = level;
    const bool last = start >= last_start || mass(level) < 1e-8;
    double beyond_start = 0;
    if (last) {
      const Heads higher = queue.higher_levels(level);
      add(band.all, higher);
      beyond_start = mass(higher) + mass(queue.higher_levels(higher));
    }
    for (std::size_t n = 1; n < width && !last; ++n) {
      level = queue.next_level(level);
      add(band.all, level);
      beyond_start += static_cast<double>(n) * mass(level);
    }
    if (beyond_start > 0) band.packets += beyond_start / mass(band.all);
    if (last) return bands;
  }
}

}  // namespace switchbench::analytic::copy_network
