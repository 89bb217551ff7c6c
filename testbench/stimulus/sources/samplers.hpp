#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include <switchbench/models/random.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

using models::Random;

/// Each input has a stream for each purpose, so that changing one part of the traffic leaves the rest alone.
enum class Stream : std::uint64_t { timing = 1, packets = 2, marks = 3, flows = 4, sizes = 6 };

[[nodiscard]] inline Random source_stream(std::uint64_t seed, Stream purpose, Port input) {
  return {seed, (static_cast<std::uint64_t>(purpose) << 32U) + input};
}

/// The natural logarithm of a normal number, from + - * / alone: std::log may differ in its last bit
/// between platforms, and a seed must give the same run everywhere.
[[nodiscard]] inline double portable_log(double x) {
  constexpr std::uint64_t root_half = 0x3fe6a09e667f3bcdU;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof bits);
  const std::int64_t exponent = static_cast<std::int64_t>(bits - root_half) >> 52;
  bits -= static_cast<std::uint64_t>(exponent) << 52U;
  double mantissa = 0;  // from sqrt(1/2) to sqrt(2)
  std::memcpy(&mantissa, &bits, sizeof bits);

  // log m = 2 atanh s
  const double s = (mantissa - 1) / (mantissa + 1);
  const double s2 = s * s;
  const double s4 = s2 * s2;
  const double even = 1 + s4 * (1. / 5 + s4 * (1. / 9 + s4 * (1. / 13)));
  const double odd = 1. / 3 + s4 * (1. / 7 + s4 * (1. / 11 + s4 * (1. / 15)));
  return 2 * s * (even + s2 * odd) + static_cast<double>(exponent) * 0.6931471805599453;
}

/// With mean 1.
[[nodiscard]] inline double exponential(Random& random) { return -portable_log(1 - random.uniform()); }

/// Draws an index in proportion to its weight, in constant time (Walker's alias method).
class DiscreteSampler {
 public:
  explicit DiscreteSampler(const std::vector<double>& weights);

  [[nodiscard]] std::uint32_t operator()(Random& random) const {
    const double position = random.uniform() * size_;
    const auto index = static_cast<std::uint32_t>(position);
    const Column& column = columns_[index];
    const std::uint32_t keeps = position - index < column.keep ? 1 : 0;
    return column.alias + keeps * (index - column.alias);
  }

 private:
  struct Column {
    double keep = 1;
    std::uint32_t alias = 0;
  };

  std::vector<Column> columns_;  // only one if the index is certain
  double size_ = 1;
};

}  // namespace switchbench::testbench
