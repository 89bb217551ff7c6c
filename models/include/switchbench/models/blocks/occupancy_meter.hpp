#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include <switchbench/models/occupancy.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::models::blocks {

/// How many of a set of buffers are deeper than each depth, kept up in constant time a packet.
class DepthCounts {
 public:
  /// A buffer of `depth` packets gains one.
  void grow(std::uint32_t depth) {
    if (depth == deepest_) deepen();
    ++deeper_than_[depth];
  }
  /// A buffer loses a packet and is left with `depth`.
  void shrink(std::uint32_t depth) { --deeper_than_[depth]; }
  /// It is as long as the greatest depth that a buffer has had.
  [[nodiscard]] const std::vector<std::uint32_t>& deeper_than() const { return deeper_than_; }

 private:
  [[gnu::cold, gnu::noinline]] void deepen() { deeper_than_.resize(++deepest_); }

  std::vector<std::uint32_t> deeper_than_;
  std::uint32_t deepest_ = 0;
};

/// What a set of buffers holds, now and integrated over time. The integral is the sum of the departure times
/// less the sum of the arrival times, so a packet costs two additions.
class OccupancyMeter {
 public:
  struct Totals {
    double packet_ticks = 0;
    double overflow_ticks = 0;  ///< For which a buffer held more than the threshold.
  };

  /// With more than `max_ports` buffers, only their total is measured, as buffer 0.
  explicit OccupancyMeter(std::uint32_t buffers)
      : buffers_(buffers), mask_(buffers <= max_ports ? ~0U : 0), sums_(buffers <= max_ports ? buffers : 1) {}

  /// Call it before the first packet.
  void set_threshold(std::uint32_t packets) { threshold_ = packets; }
  [[nodiscard]] bool has_threshold() const { return threshold_ != std::numeric_limits<std::uint32_t>::max(); }

  /// `depth` is the buffer's without the packet that comes or goes.
  [[gnu::always_inline]] void add(std::uint32_t buffer, std::uint32_t depth, Ticks time) {
    Sums& sums = sums_[buffer & mask_];
    ++packets_;
    ++sums.packets;
    if (__builtin_sub_overflow(sums.packet_ticks, time, &sums.packet_ticks)) --sums.wraps;
    if (depth == threshold_) cross(sums, 1, -Wide{time});
    counts_.grow(depth);
  }
  [[gnu::always_inline]] void remove(std::uint32_t buffer, std::uint32_t depth, Ticks time) {
    Sums& sums = sums_[buffer & mask_];
    --packets_;
    --sums.packets;
    if (__builtin_add_overflow(sums.packet_ticks, time, &sums.packet_ticks)) ++sums.wraps;
    if (depth == threshold_) cross(sums, -1, time);
    counts_.shrink(depth);
  }

  [[nodiscard]] std::uint32_t buffers() const { return buffers_; }
  [[nodiscard]] std::uint64_t packets() const { return packets_; }
  [[nodiscard]] Occupancy occupancy() const { return {packets_, counts_.deeper_than()}; }

  /// Of all the buffers together, modulo 2^64.
  [[nodiscard]] Ticks overflow_ticks(Ticks time) const { return overflow_ticks_ + time * overflowing_; }

  /// As if the present depth lasted until `time`.
  [[nodiscard]] Totals totals(std::uint32_t buffer, Ticks time) const {
    if (buffer >= sums_.size()) return {};
    const Sums& sums = sums_[buffer];
    return {static_cast<double>(sums.wraps * (Wide{1} << 64U) + sums.packet_ticks - origin +
                                Wide{time} * sums.packets),
            static_cast<double>(sums.overflow_ticks + Wide{time} * sums.overflowing)};
  }

 private:
  __extension__ using Wide = __int128;
  // Sums start mid-range, since one near 0 would often wrap.
  static constexpr Ticks origin = Ticks{1} << 63U;
  struct alignas(64) Sums {
    Ticks packet_ticks = origin;
    std::int64_t wraps = 0;  // of `packet_ticks`
    std::int64_t packets = 0;
    std::int64_t overflowing = 0;
    Wide overflow_ticks = 0;
  };

  /// A buffer passes the threshold.
  void cross(Sums& sums, std::int64_t change, Wide time) {
    sums.overflowing += change;
    sums.overflow_ticks += time;
    overflowing_ += static_cast<std::uint64_t>(change);
    overflow_ticks_ += static_cast<Ticks>(time);
  }

  std::uint32_t buffers_;
  std::uint32_t mask_;
  std::uint32_t threshold_ = std::numeric_limits<std::uint32_t>::max();
  std::uint64_t packets_ = 0;
  std::uint64_t overflowing_ = 0;
  Ticks overflow_ticks_ = 0;
  std::vector<Sums> sums_;
  DepthCounts counts_;
};

}  // namespace switchbench::models::blocks
