#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace switchbench::testbench {

class TraceReader;

/// Attoseconds. A double would lose the nanoseconds of a time since 1970.
__extension__ using Stamp = __int128;
inline constexpr Stamp stamp_second = 1'000'000'000'000'000'000;
inline constexpr Stamp stamp_nanosecond = 1'000'000'000;
inline constexpr Stamp largest_stamp = stamp_second * stamp_second * 10;

/// `number`, which is a valid one, in units of 10^`exponent` seconds. Nothing from `largest_stamp` on.
[[nodiscard]] std::optional<Stamp> parse_stamp(std::string_view number, int exponent);

/// Turns a trace's stamps into seconds from its start, alike for captures and text.
class TraceTimeline {
 public:
  /// The start is the first stamp, or else 0.
  explicit TraceTimeline(bool from_first) {
    if (!from_first) origin_ = 0;
  }

  /// A packet with no stamp, or one that is a little early, takes the time of the packet before it.
  [[nodiscard]] double place(std::optional<Stamp> stamp, const TraceReader& reader);
  /// Refuses a trace of which that is true of most.
  void finish(const std::string& file) const;
  [[nodiscard]] std::vector<std::string> remarks() const;

 private:
  std::optional<Stamp> origin_;
  Stamp latest_ = 0;  // from the origin
  Stamp earliest_by_ = 0;
  std::uint64_t packets_ = 0;
  std::uint64_t early_ = 0;
  std::uint64_t unstamped_ = 0;
};

}  // namespace switchbench::testbench
