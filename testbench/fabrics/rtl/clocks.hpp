#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "rtl/pins.hpp"

namespace switchbench::testbench::stream {

/// A design's clocks, which start in phase. Each falls just before it rises.
class Clocks {
 public:
  /// Which sides' clocks rise at an edge.
  struct Edge {
    bool inputs;
    bool outputs;
  };

  Clocks(const VerilatedModule& module, const Pinout& pinout) {
    domain_of(1);
    outputs_ = domain_of(pinout.out_period);
    for (const ClockPin& clock : pinout.clocks) {
      const std::size_t domain = domain_of(clock.period);
      domains_[domain].pins.push_back(module.words(clock.pin)[0]);
      slowest_ = std::max(slowest_, static_cast<std::uint32_t>(std::ceil(clock.period)));
    }
  }

  /// The longest period, in whole cycles of the inputs' clock.
  [[nodiscard]] std::uint32_t slowest() const { return slowest_; }

  /// Goes to the next edge, and lowers the clocks that are about to rise.
  Edge fall() {
    std::int64_t least = domains_[0].wait;
    for (const Domain& domain : domains_) least = std::min(least, domain.wait);
    for (Domain& domain : domains_) {
      if ((domain.wait -= least) != 0) continue;
      for (const Bits& pin : domain.pins) pin.write(0);
    }
    return {domains_[0].wait == 0, domains_[outputs_].wait == 0};
  }

  /// Returns whether any pin has changed.
  bool rise() {
    bool any = false;
    for (Domain& domain : domains_) {
      if (domain.wait != 0) continue;
      domain.wait = domain.period;
      for (const Bits& pin : domain.pins) pin.write(1);
      any |= !domain.pins.empty();
    }
    return any;
  }

 private:
  /// Times are in millionths of the inputs' cycle.
  struct Domain {
    std::int64_t period;
    std::int64_t wait;
    std::vector<Bits> pins;
  };

  std::size_t domain_of(double cycles) {
    const std::int64_t period = std::llround(cycles * 1e6);
    std::size_t index = 0;
    while (index < domains_.size() && domains_[index].period != period) ++index;
    if (index == domains_.size()) domains_.push_back({period, period, {}});
    return index;
  }

  std::vector<Domain> domains_;  // the inputs' first
  std::size_t outputs_ = 0;
  std::uint32_t slowest_ = 1;
};

}  // namespace switchbench::testbench::stream
