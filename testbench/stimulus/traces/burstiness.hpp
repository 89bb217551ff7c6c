#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace switchbench::testbench {

/// A statistic, or why there is none.
struct Fitted {
  std::optional<double> value;
  std::string reason;
};

/// Second-order statistics of the packets in equal bins, in constant memory. An empty bin takes no time.
/// The bin of the latest packet is unfinished and does not count.
class Burstiness {
 public:
  /// Counts a packet. Bins never go back.
  void add(std::uint64_t bin);

  [[nodiscard]] std::uint64_t bins() const { return levels_.front().block; }

  /// Of the counts in adjacent bins.
  [[nodiscard]] Fitted correlation() const;

  /// From the slope 2H of the logarithm of a block's variance against that of its size.
  [[nodiscard]] Fitted hurst() const;

  /// Decades from a bin to the largest block in that estimate.
  [[nodiscard]] double decades() const;

 private:
  /// The counts in blocks of 2^level bins.
  struct Level {
    std::uint64_t block = 0;  // the unfinished one
    double count = 0;
    double sum = 0;
    double squares = 0;

    [[nodiscard]] double mean() const { return sum / static_cast<double>(block); }
    [[nodiscard]] double variance() const { return squares / static_cast<double>(block) - mean() * mean(); }
  };

  [[nodiscard]] std::size_t end_level() const;

  std::array<Level, 56> levels_{};
  double first_count_ = 0;
  double previous_count_ = 0;  // of the bin just before the unfinished one
  double products_ = 0;
};

}  // namespace switchbench::testbench
