#pragma once

#include <cstdint>
#include <vector>

#include "monitors/observer.hpp"

namespace switchbench::testbench {

/// A fabric whose sockets carry whole packets, and which also reports each beat and stall on its pins.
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

  /// Counts beats as the source makes them, since the sockets take them only when there is room.
  struct Offers final : Observer {
    void offered(Record& packet, const Arrival& arrival) override;
    std::vector<double> beats;  ///< By input.
  };

  Watcher* watcher = nullptr;  ///< May stay null.
  Offers offers;
};

}  // namespace switchbench::testbench
