#include "traces/burstiness.hpp"

#include <cmath>

#include <fmt/core.h>

namespace switchbench::testbench {
namespace {

constexpr std::uint64_t least_bins = 30;
// Smaller blocks show short-range dependence, and fewer give too rough a variance.
constexpr std::size_t first_level = 2;
constexpr std::uint64_t least_blocks = 100;
constexpr std::size_t least_levels = 4;
constexpr double least_packets = 1000;

constexpr const char* constant = "the counts do not vary";

}  // namespace

void Burstiness::add(std::uint64_t bin) {
  if (const Level& finest = levels_.front(); bin != finest.block) {
    if (finest.block == 0) first_count_ = finest.count;
    products_ += previous_count_ * finest.count;
    previous_count_ = bin == finest.block + 1 ? finest.count : 0;
  }
  for (std::size_t index = 0; index < levels_.size() && levels_[index].block != bin >> index; ++index) {
    Level& level = levels_[index];
    if (index + 1 < levels_.size()) levels_[index + 1].count += level.count;
    level = {bin >> index, 0, level.sum + level.count, level.squares + level.count * level.count};
  }
  ++levels_.front().count;
}

Fitted Burstiness::correlation() const {
  const Level& counts = levels_.front();
  if (bins() < least_bins) return {{}, fmt::format("the trace is too short: it needs {} bins", least_bins)};
  if (counts.variance() <= 0) return {{}, constant};
  const auto size = static_cast<double>(bins());
  const double mean = counts.mean();
  const double covariance =
      products_ - mean * (2 * counts.sum - first_count_ - previous_count_) + (size - 1) * mean * mean;
  return {covariance / (size * counts.variance()), {}};
}

std::size_t Burstiness::end_level() const {
  std::size_t end = 0;
  while (end < levels_.size() && levels_[end].block >= least_blocks) ++end;
  return end;
}

Fitted Burstiness::hurst() const {
  const std::size_t end = end_level();
  if (end < first_level + least_levels || levels_.front().sum < least_packets) {
    return {{},
            fmt::format("the trace is too short: it needs {} bins and {:g} packets",
                        least_blocks << (first_level + least_levels - 1), least_packets)};
  }
  const double middle = static_cast<double>(first_level + end - 1) / 2;
  double moment = 0;
  double spread = 0;
  for (std::size_t index = first_level; index < end; ++index) {
    if (levels_[index].variance() <= 0) return {{}, constant};
    const double distance = static_cast<double>(index) - middle;
    moment += distance * std::log2(levels_[index].variance());
    spread += distance * distance;
  }
  return {moment / spread / 2, {}};
}

double Burstiness::decades() const { return (static_cast<double>(end_level()) - 1) * std::log10(2.0); }

}  // namespace switchbench::testbench
