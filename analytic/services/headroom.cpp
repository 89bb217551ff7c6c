#include <algorithm>
#include <limits>
#include <numeric>

#include <switchbench/analytic/services.hpp>

namespace switchbench::analytic::services {
namespace {

/// What a sender can still start before a pause reaches it. A packet that comes off the link in slot t pauses
/// its sender from slot t + 1 + delay, and left there `delay` slots before t.
class PauseLoop {
 public:
  PauseLoop(const Framing& framing, std::int64_t delay, const std::vector<std::uint32_t>& sizes)
      : framing_(framing), delay_(delay), largest_(sizes.back()) {
    for (const std::uint32_t bytes : sizes) {
      if (quickest_.empty() || framing.cells(bytes) != framing.cells(quickest_.back()))
        quickest_.push_back(bytes);
    }
    // An unbounded knapsack: the least time in which n cells or more can be sent.
    for (ways_.push_back({0, 0}); ways_.back().time <= (2 * delay + 2) * framing.slot;) {
      Way best{std::numeric_limits<std::int64_t>::max(), 0};
      for (const std::uint32_t bytes : quickest_) {
        const std::int64_t time = before(ways_.size(), bytes).time + framing.port_time(bytes);
        if (time < best.time) best = {time, bytes};
      }
      ways_.push_back(best);
    }
  }

  /// The shortest packet of each number of cells.
  [[nodiscard]] const std::vector<std::uint32_t>& quickest() const { return quickest_; }

  /// The cells of a packet that starts at `start`, and of those that can follow it. The last is the largest,
  /// since it need only begin in time. If `packets` is given, they are added to it.
  std::uint32_t cells_from(std::int64_t start, std::uint32_t bytes,
                           std::vector<std::uint32_t>* packets = nullptr) const {
    const std::int64_t stop = (framing_.forwarding_slot(start, bytes) + 2 * delay_ + 1) * framing_.slot;
    const std::int64_t window = stop - start - framing_.port_time(bytes);
    if (packets != nullptr) packets->push_back(bytes);
    if (window <= 0) return framing_.cells(bytes);
    const auto fits = [&](const Way& way) { return way.time < window; };
    const auto cells =
        static_cast<std::size_t>(std::partition_point(ways_.begin(), ways_.end(), fits) - ways_.begin() - 1);
    if (packets != nullptr) {
      for (const Way* way = &ways_[cells]; way->time != 0;
           way = &before(static_cast<std::size_t>(way - ways_.data()), way->last))
        packets->push_back(way->last);
      packets->push_back(largest_);
    }
    return framing_.cells(bytes) + static_cast<std::uint32_t>(cells) + framing_.cells(largest_);
  }

 private:
  struct Way {
    std::int64_t time;
    std::uint32_t last;
  };

  [[nodiscard]] const Way& before(std::size_t cells, std::uint32_t bytes) const {
    return ways_[cells - std::min<std::size_t>(cells, framing_.cells(bytes))];
  }

  Framing framing_;
  std::int64_t delay_;
  std::uint32_t largest_;
  std::vector<std::uint32_t> quickest_;
  std::vector<Way> ways_;  // by cells
};

}  // namespace

Headroom least_headroom(const Framing& framing, std::int64_t delay, const std::vector<std::uint32_t>& sizes) {
  const PauseLoop loop(framing, delay, sizes);
  // Every moment on a line is a multiple of this, and the worst for the crossing is the earliest in its slot.
  std::int64_t grain = framing.slot;
  for (const std::uint32_t bytes : sizes) grain = std::gcd(grain, framing.port_time(bytes));
  Headroom headroom{0, sizes.front()};
  for (const std::uint32_t bytes : loop.quickest()) {
    const std::int64_t lead = framing.cut_through ? 0 : framing.port_time(bytes) % framing.slot;
    headroom.cells = std::max(headroom.cells, loop.cells_from(framing.slot + grain - lead, bytes));
    if (framing.cells(bytes) * framing.port_time(headroom.densest_bytes) >
        framing.cells(headroom.densest_bytes) * framing.port_time(bytes))
      headroom.densest_bytes = bytes;
  }
  return headroom;
}

WorstCase worst_case(const Framing& framing, std::int64_t delay, const std::vector<std::uint32_t>& sizes,
                     std::uint32_t pause_above) {
  const PauseLoop loop(framing, delay, sizes);
  std::vector<std::uint32_t> crossers = loop.quickest();
  for (const std::uint32_t bytes : sizes) {
    if (!framing.cut_through && bytes > loop.quickest().back()) crossers.push_back(bytes);
  }
  // The smallest packets fill the input to its pause level, but for the last, whose size sets the moment.
  const std::uint32_t filler = sizes.front();
  WorstCase worst;
  const auto attempt = [&](std::uint32_t last) {
    const std::uint32_t own = last == 0 ? 0 : framing.cells(last);
    if (own > pause_above) return;
    const std::uint32_t fillers = (pause_above - own) / framing.cells(filler);
    const std::uint32_t short_by = (pause_above - own) % framing.cells(filler);
    const std::int64_t start =
        fillers * framing.port_time(filler) + (last == 0 ? 0 : framing.port_time(last));
    for (const std::uint32_t bytes : crossers) {
      if (framing.cells(bytes) <= short_by || loop.cells_from(start, bytes) - short_by <= worst.cells)
        continue;
      worst.packets.assign(fillers, filler);
      if (last != 0) worst.packets.push_back(last);
      worst.cells = loop.cells_from(start, bytes, &worst.packets) - short_by;
    }
  };
  attempt(0);
  for (std::size_t index = 0; index < std::min<std::size_t>(sizes.size(), 2048); ++index)
    attempt(sizes[index]);
  return worst;
}

}  // namespace switchbench::analytic::services
