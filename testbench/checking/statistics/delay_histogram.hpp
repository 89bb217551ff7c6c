#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

namespace switchbench::testbench {

/// Counts of delays in bins 1/128 of an octave wide, so that every whole number up to 256 has its own.
class DelayHistogram {
 public:
  using Counts = std::vector<std::uint64_t>;

  void add(double delay, std::uint64_t times = 1) { counts_[bin(delay)] += times; }

  /// Without the empty bins at the end.
  [[nodiscard]] Counts counts() const {
    const auto last =
        std::find_if(counts_.rbegin(), counts_.rend(), [](std::uint64_t count) { return count != 0; });
    return {counts_.begin(), last.base()};
  }

  [[nodiscard]] static std::size_t bin(double delay) {
    std::int64_t bits = 0;
    std::memcpy(&bits, &delay, sizeof bits);
    const std::int64_t index = (bits >> dropped_bits) - first_bin;
    if (__builtin_expect(static_cast<std::uint64_t>(index) < bins, 1)) return static_cast<std::size_t>(index);
    return index < 0 ? 0 : bins - 1;
  }

  /// The least delay that falls in `bin`.
  [[nodiscard]] static double lower_edge(std::size_t bin) {
    const std::int64_t bits = (static_cast<std::int64_t>(bin) + first_bin) << dropped_bits;
    double edge = 0;
    std::memcpy(&edge, &bits, sizeof edge);
    return bin == 0 ? 0 : edge;
  }

 private:
  // A bin is a double's exponent and first 7 bits of mantissa, from 2^-6 to 2^34.
  static constexpr int dropped_bits = 52 - 7;
  static constexpr std::int64_t first_bin = std::int64_t{1023 - 6} * 128;
  static constexpr std::size_t bins = std::size_t{40} * 128;

  Counts counts_ = Counts(bins);
};

}  // namespace switchbench::testbench
