#pragma once

#include <cstdint>

namespace switchbench {

/// An input or output number, from 0.
using Port = std::uint32_t;
inline constexpr Port max_ports = 1024;  ///< Of one switch.
inline constexpr Port max_ends = 4096;   ///< The ports of a network of switches.

/// SystemC time in units of its resolution, as `sc_time::value()` gives it.
using Ticks = std::uint64_t;

/// A count that converts neither to another unit nor to a plain number by accident.
template <class Unit>
class Count {
 public:
  constexpr Count() = default;
  constexpr explicit Count(std::uint64_t count) : count_(count) {}

  [[nodiscard]] constexpr std::uint64_t count() const { return count_; }

  friend constexpr Count operator+(Count a, Count b) { return Count(a.count_ + b.count_); }
  friend constexpr Count operator-(Count a, Count b) { return Count(a.count_ - b.count_); }
  friend constexpr Count operator*(Count a, std::uint64_t factor) { return Count(a.count_ * factor); }
  friend constexpr Count operator/(Count a, std::uint64_t divisor) { return Count(a.count_ / divisor); }
  friend constexpr bool operator==(Count a, Count b) { return a.count_ == b.count_; }
  friend constexpr bool operator!=(Count a, Count b) { return a.count_ != b.count_; }
  friend constexpr bool operator<(Count a, Count b) { return a.count_ < b.count_; }
  friend constexpr bool operator>(Count a, Count b) { return a.count_ > b.count_; }
  friend constexpr bool operator<=(Count a, Count b) { return a.count_ <= b.count_; }
  friend constexpr bool operator>=(Count a, Count b) { return a.count_ >= b.count_; }

 private:
  std::uint64_t count_ = 0;
};

using Cycles = Count<struct CycleUnit>;
using Slots = Count<struct SlotUnit>;

}  // namespace switchbench
