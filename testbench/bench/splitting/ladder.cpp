#include "splitting/ladder.hpp"

#include <cmath>
#include <numeric>

namespace switchbench::testbench {
namespace {

/// The `queues_alone` and rare-state tracks are only safeguards. They lie this many levels lower, and so get
/// a quarter of the effort.
constexpr int discount = 2;

/// The starting level of each rarity, from its probability. The number of active states in each group is
/// taken to be Poisson, so Panjer's recursion gives the distribution of their total rarity.
std::vector<int> first_levels(const RareStates& rare) {
  std::vector<double> chances{1};
  std::vector<int> levels{0};
  for (int rarity = 1; rarity < static_cast<int>(Position::rarities); ++rarity) {
    double chance = 0;
    for (const RareStates::Group& group : rare.groups()) {
      if (group.rarity <= rarity)
        chance += group.probability * group.rarity * chances[rarity - group.rarity] / rarity;
    }
    chances.push_back(chance);
    levels.push_back(
        std::max((chance > 0 ? std::min(std::ilogb(1 / chance), rarity) : rarity) - discount, 0));
  }
  return levels;
}

}  // namespace

void Profile::add(const Profile& other) {
  for (std::size_t track = 0; track < sums.size(); ++track) {
    sums[track].resize(std::max(sums[track].size(), other.sums[track].size()));
    for (std::size_t bin = 0; bin < other.sums[track].size(); ++bin)
      sums[track][bin] += other.sums[track][bin];
  }
}

Ladder::Ladder(const RareStates& rare, const Profile& time, const std::vector<std::size_t>& reach, int most)
    : most_(most), effort_(0) {
  const std::vector<int> first = first_levels(rare);
  for (std::size_t track = 0; track < Position::tracks; ++track) {
    const std::size_t rarity = track / Position::gauges;
    const bool safeguard = track % Position::gauges == Position::queues_alone;
    std::vector<double> tail(time.sums[track].size());
    std::partial_sum(time.sums[track].rbegin(), time.sums[track].rend(), tail.rbegin());
    std::vector<int>& levels = levels_[track];
    levels = {std::min(first[rarity], most)};
    for (std::size_t bin = 1; bin < reach[track]; ++bin) {
      const int above = std::max(std::ilogb(tail.front() / tail[bin]) - (safeguard ? discount : 0), 0);
      levels.push_back(std::min(first[rarity] + above, most));
    }
    if (reach[track] == 0) continue;
    top_ = std::max(top_, levels.back());
    if (safeguard) continue;
    const int rungs = 1 + levels.back() - levels.front();
    effort_ += std::ldexp(rungs, rarity == 0 ? 0 : -discount);
  }
  effort_ = std::max(effort_, 1.0);
}

int Ladder::rise_from(const Ladder& earlier) const {
  int rise = 0;
  for (std::size_t track = 0; track < Position::tracks; ++track)
    rise = std::max(rise, levels_[track].back() - earlier.levels_[track].back());
  return rise;
}

}  // namespace switchbench::testbench
