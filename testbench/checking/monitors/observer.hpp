#pragma once

#include <switchbench/testbench/source.hpp>

#include "monitors/packet_table.hpp"

namespace switchbench::testbench {

/// A copy that left by an output's socket.
struct Exit {
  Port output;
  std::uint32_t copy;
  Ticks time;
  double delay;  ///< Slots.
};

/// Receives each packet's events from the ledger, after the ledger has identified the packet.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void offered(Record& /*packet*/, const Arrival& /*arrival*/) {}
  /// It has come off its link.
  virtual void entered(const Record& /*packet*/, Ticks /*time*/) {}
  /// A copy for `destination` has passed from one stage to the next.
  virtual void handed_over(const Record& /*packet*/, Port /*destination*/, Ticks /*time*/) {}
  /// `packet.remaining` is 0 for its last copy.
  virtual void left(const Record& /*packet*/, const Exit& /*exit*/) {}
  virtual void dropped(const Record& /*packet*/, std::uint32_t /*copy*/, Port /*destination*/,
                       Ticks /*time*/) {}
  /// Between slots. With `to_the_end`, nothing more will happen.
  virtual void catch_up(bool /*to_the_end*/) {}
};

}  // namespace switchbench::testbench
