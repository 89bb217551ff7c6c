#pragma once

#include <functional>
#include <vector>

#include <switchbench/models/receiver_pace.hpp>
#include <switchbench/tlm/clock.hpp>
#include <switchbench/tlm/ingress_ports.hpp>

namespace switchbench::testbench {

/// A receiver for each output of a fabric. One that is not always ready holds its output back by withholding
/// END_REQ.
class Sinks : public sc_core::sc_module, private IngressPorts::Receiver {
 public:
  static constexpr double least_ready = 0.001;

  struct Setup {
    /// By output, the share of slots in which it accepts, from `least_ready` to 1. Slots are ready
    /// independently.
    std::vector<double> ready;
    Clock clock = {};
    Cycles pipeline = {};               ///< The fabric's, by which its output slots lag.
    std::uint32_t copies_per_slot = 1;  ///< That a ready slot takes; 0 for no limit.
    std::uint64_t seed = 1;
    /// Told of each copy that came at `time` and must wait.
    std::function<void(Port output, Ticks time, Ticks until)> on_hold = {};
    /// The fabric's. A packet needs as many ready slots as it lasts on its line, or as it has cells.
    std::optional<models::Lines> lines = {};
  };

  InputSockets in;

  /// What is accepted goes on to `next`, if there is one; it outlives the sinks and never refuses. Throws
  /// std::invalid_argument for a share out of range.
  Sinks(const sc_core::sc_module_name& name, Setup setup, IngressPorts::Receiver* next = nullptr);

 private:
  static constexpr Ticks never = ~Ticks{0};

  struct SinkState {
    std::optional<std::uint64_t> taken_in;  // the slot, of a copy that waits
    Ticks resume_at = never;
  };

  tlm::tlm_response_status receive(Port output, const tlm::tlm_generic_payload& write, Ticks time) override;
  void resume();

  Setup setup_;
  Ticks slot_;
  Ticks lead_;  // time + lead_ is a whole number of slots where an output slot begins
  IngressPorts::Receiver* next_;
  IngressPorts ports_;
  models::ReceiverPace pace_;
  std::vector<SinkState> states_;
  sc_core::sc_event ready_;
};

}  // namespace switchbench::testbench
