#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

#include "sources/rare_states.hpp"

namespace switchbench::testbench {

/// The histogram bin of a pressure. Bins are a quarter of a packet wide near 0, and about a thousandth of the
/// value for large pressures. The bin is read from the exponent and top ten mantissa bits of a float.
[[nodiscard]] inline std::uint32_t bin_of(double pressure) {
  constexpr std::uint32_t bits_of_256 = 0x43800000;
  const float shifted = static_cast<float>(std::min(std::max(0.0, pressure), 1e9)) + 256;
  std::uint32_t bits = 0;
  std::memcpy(&bits, &shifted, sizeof bits);
  return (bits - bits_of_256) >> 13U;
}

/// The importance of a simulated path's state: how near it is to a drop.
struct Position {
  /// Two measures of pressure. The one that includes what the running bursts will bring is the better guide,
  /// but a long, harmless burst would mask every queue. So the pressure of the queues alone is kept too.
  enum Gauge : std::size_t { with_outlook, queues_alone, gauges };
  /// Higher rarities are clamped to the last of these.
  static constexpr std::size_t rarities = 80;
  /// A track is a histogram of one gauge, over all paths or over those of one rarity above 0. Without the
  /// second kind, the few paths in a rare traffic state would be lost among the others at their pressure.
  static constexpr std::size_t tracks = rarities * gauges;

  [[nodiscard]] static std::size_t track(int rarity, std::size_t gauge) {
    return std::min<std::size_t>(rarity, rarities - 1) * gauges + gauge;
  }
  /// Calls `visit(track, bin)` for each track that the position is on.
  template <class Visit>
  void on_each_track(Visit visit) const {
    for (std::size_t gauge = 0; gauge < gauges; ++gauge) {
      visit(track(0, gauge), bins[gauge]);
      if (rarity != 0) visit(track(rarity, gauge), bins[gauge]);
    }
  }

  int rarity = 0;  ///< Of the traffic's states.
  std::array<std::uint32_t, gauges> bins{};
};

/// Time spent, by track and bin.
struct Profile {
  std::vector<std::vector<double>> sums{Position::tracks};

  /// Adds one slot: at `from` on the tracks of its rarity, and at `to` on the tracks of all paths.
  void add(const Position& from, const Position& to, double weight) {
    for (std::size_t gauge = 0; gauge < Position::gauges; ++gauge) {
      add(Position::track(0, gauge), to.bins[gauge], weight);
      if (from.rarity != 0) add(Position::track(from.rarity, gauge), from.bins[gauge], weight);
    }
  }
  void add(std::size_t track, std::size_t bin, double weight) {
    if (bin >= sums[track].size()) sums[track].resize(bin + 1);
    sums[track][bin] += weight;
  }
  void add(const Profile& other);
};

/// The importance thresholds, or levels, at which a path is split in two. On each track they are placed so
/// that the real system is at level k or above in about 2^-k of all slots, which gives every level the same
/// effort.
class Ladder {
 public:
  /// No levels.
  Ladder() = default;
  /// Places up to `most` levels from the profile `time`, using only the first `reach[track]` bins of each
  /// track.
  Ladder(const RareStates& rare, const Profile& time, const std::vector<std::size_t>& reach, int most);

  [[nodiscard]] int level(const Position& position) const {
    int highest = 0;
    position.on_each_track([&](std::size_t track, std::size_t bin) {
      highest = std::max(highest, levels_[track][std::min(bin, levels_[track].size() - 1)]);
    });
    return highest;
  }
  /// The new level of a path at level `from` that has just entered a rare state, adding `rarity`. It climbs
  /// at least as far as it would with empty queues. Otherwise one rare state might never be tried on the
  /// backlog that another has left.
  [[nodiscard]] int level_on_entry(int from, int rarity, const Position& position) const {
    const int climb = level({position.rarity, {}}) - level({position.rarity - rarity, {}});
    return std::max({from, level(position), std::min(from + climb, most_)});
  }
  /// The highest level that the paths reached.
  [[nodiscard]] int top() const { return top_; }
  /// Roughly, the slots simulated on all paths for each slot of the main path.
  [[nodiscard]] double effort() const { return effort_; }
  /// The most levels that any track has gained since `earlier`.
  [[nodiscard]] int rise_from(const Ladder& earlier) const;

 private:
  std::vector<std::vector<int>> levels_{Position::tracks, {0}};  // by track and bin
  int most_ = 0;
  int top_ = 0;
  double effort_ = 1;
};

}  // namespace switchbench::testbench
