#pragma once

#include <cstdint>

#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// A fabric whose sockets carry whole packets, and which tells of its pins beside them.
class BeatSender {
 public:
  class Watcher {
   public:
    /// A beat that is not its packet's last has left, at the end of its cycle.
    virtual void on_beat(std::uint64_t id, Port output, Ticks time) = 0;
    /// That output's receiver was not ready in the cycle that ends at `time`.
    virtual void on_stall(Port output, Ticks time) = 0;

   protected:
    ~Watcher() = default;
  };

  Watcher* watcher = nullptr;  ///< May stay null.
};

}  // namespace switchbench::testbench
