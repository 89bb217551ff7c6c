#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include <switchbench/models/crossbar.hpp>

namespace switchbench::models::crossbar {

/// The packets at each input, and their integrals over time. An integral is the sum of the times at which
/// spells end less that of the times at which they begin, so a packet costs two additions.
class DepthMeter {
 public:
  DepthMeter(Port inputs, std::optional<std::uint32_t> overflow_above)
      : threshold_(overflow_above.value_or(std::numeric_limits<std::uint32_t>::max())),
        depths_(inputs),
        sums_(inputs) {}

  [[nodiscard]] const std::vector<std::uint32_t>& depths() const { return depths_; }

  void add(Port input, Ticks time) {
    sums_[input].packets -= time;
    if (depths_[input]++ == threshold_) sums_[input].overflow -= time;
  }

  void remove(Port input, Ticks time) {
    sums_[input].packets += time;
    if (--depths_[input] == threshold_) sums_[input].overflow += time;
  }

  /// As if the present depth lasted until `time`.
  [[nodiscard]] DepthTotals totals(Port input, Ticks time) const {
    const Sums& sums = sums_[input];
    return {static_cast<double>(sums.packets + Wide{time} * depths_[input]),
            static_cast<double>(sums.overflow + (depths_[input] > threshold_ ? time : 0))};
  }

 private:
  __extension__ using Wide = __int128;

  struct Sums {
    Wide packets = 0;
    Wide overflow = 0;
  };

  std::uint32_t threshold_;
  std::vector<std::uint32_t> depths_;
  std::vector<Sums> sums_;
};

}  // namespace switchbench::models::crossbar
