#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

namespace switchbench::testbench {

/// Pressures are kept in bins: a quarter of a packet wide at first, and a thousandth of their value far out.
[[nodiscard]] inline std::uint32_t bin_of(double pressure) {
  constexpr std::uint32_t bits_of_256 = 0x43800000;
  const float shifted = static_cast<float>(std::min(std::max(0.0, pressure), 1e9)) + 256;
  std::uint32_t bits = 0;
  std::memcpy(&bits, &shifted, sizeof bits);
  return (bits - bits_of_256) >> 13U;
}

/// A sum for each bin of pressure.
struct Profile {
  std::vector<double> sums;

  void add(std::uint32_t bin, double weight) {
    if (bin >= sums.size()) sums.resize(bin + 1);
    sums[bin] += weight;
  }
  void add(const Profile& other);
  [[nodiscard]] double total() const;
  /// The first bin up to which lies that share of the total.
  [[nodiscard]] std::uint32_t quantile(double share) const;
};

/// The levels at which a path is split in two. The pressure is at level k or above in about 2^-k of the
/// slots, so that every level gets the same effort.
class Ladder {
 public:
  /// No levels.
  Ladder() = default;
  /// From the time spent in each bin. No level begins above `last_bin`, and there are at most `most`.
  Ladder(const Profile& time, std::uint32_t last_bin, int most);

  [[nodiscard]] int level(std::uint32_t bin) const {
    return levels_[std::min<std::size_t>(bin, levels_.size() - 1)];
  }
  [[nodiscard]] int top() const { return levels_.back(); }

 private:
  std::vector<int> levels_{0};  // by bin
};

}  // namespace switchbench::testbench
