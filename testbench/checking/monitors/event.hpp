#pragma once

#include <cstdint>
#include <functional>

#include <switchbench/models/random.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// A copy that left or was dropped.
struct Event {
  Cycles cycle;
  Port port = 0;  ///< The output it left by, or the input of a dropped copy.
  bool dropped = false;
  std::uint64_t hash = 0;  ///< Of the above and of which copy it is. The run's digest is the sum of these.
};

/// Hashes the events of one cycle. A digest is a sum of hashes, so that the order of the events within a
/// cycle, which SystemC leaves open, does not count.
class EventHash {
 public:
  explicit EventHash(Cycles cycle) : of_cycle_(cycle.count() * 0xd1342543de82ef95U) {}

  [[nodiscard]] std::uint64_t operator()(std::uint64_t serial, std::uint32_t copy, Port port,
                                         bool dropped) const {
    return models::mix(((serial << 22U) | (copy << 11U) | (port << 1U) | (dropped ? 1 : 0)) + of_cycle_);
  }

 private:
  std::uint64_t of_cycle_;
};

using EventObserver = std::function<void(const Event&)>;

}  // namespace switchbench::testbench
