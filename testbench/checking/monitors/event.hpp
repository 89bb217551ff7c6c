#pragma once

#include <cstdint>
#include <functional>

#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// A copy that left or was dropped.
struct Event {
  Cycles cycle;
  Port port = 0;  ///< The output it left by, or the input of a dropped copy.
  bool dropped = false;
  std::uint64_t hash = 0;  ///< Of the above and of which copy it is. The run's digest is the sum of these.
};

using EventObserver = std::function<void(const Event&)>;

}  // namespace switchbench::testbench
