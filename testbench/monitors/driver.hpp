#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <switchbench/tlm/egress_ports.hpp>

#include "monitors/monitor.hpp"
#include "traffic/source.hpp"

namespace switchbench::testbench {

/// Wakes once a slot and writes that slot's arrivals into the fabric's sockets. An unslotted fabric gets
/// each with its offset as the timing annotation.
class Driver : public sc_core::sc_module {
 public:
  struct Setup {
    Port inputs = 0;
    Ticks slot = 0;
    bool slotted = true;
    std::uint64_t max_backlog = 0;  ///< Packets in flight at which the driver gives up.
    std::function<void()> every_slot;
  };

  OutputSockets out;

  /// `source` and `monitor` outlive the driver. The caller binds `out`.
  Driver(const sc_core::sc_module_name& name, Source& source, Monitor& monitor, Setup setup);

  /// Sends nothing after the current slot.
  void stop() { stopped_ = true; }

  /// Whether it stopped by itself, and paused the simulation, because the backlog reached its limit.
  [[nodiscard]] bool swamped() const { return swamped_; }
  [[nodiscard]] bool stopped() const { return stopped_; }
  /// When it stopped by itself, or nothing if it has not.
  [[nodiscard]] std::optional<Ticks> end_time() const { return end_time_; }
  /// Copies that the fabric has not accepted yet.
  [[nodiscard]] std::uint64_t waiting_copies() const { return ports_.waiting_copies(); }

 private:
  void drive();

  Source& source_;
  Monitor& monitor_;
  Setup setup_;
  sc_core::sc_time slot_;
  EgressPorts ports_;
  std::vector<Arrival> arrivals_;
  sc_core::sc_event next_slot_;
  bool stopped_ = false;
  bool swamped_ = false;
  std::optional<Ticks> end_time_;
};

}  // namespace switchbench::testbench
