#pragma once

#include "rtl/clocks.hpp"
#include "rtl/lane_waves.hpp"
#include "rtl/receivers.hpp"
#include "rtl/senders.hpp"

namespace switchbench::testbench::stream {

/// The cycle-level testbench of a switch in RTL. It resets and clocks the design, runs its senders and
/// receivers, and detects hangs. It does not use SystemC.
class Tester {
 public:
  struct Setup {
    Encoding encoding;
    bool fills_dest = false;                 ///< As for Sidebands.
    std::uint64_t watchdog_cycles = 10'000;  ///< Cycles without a handshake that count as a hang.
    bool muted = true;
    const LaneWaves* waves = nullptr;
    std::uint64_t power_up = 0;  ///< Selects one of the random initial register states.
  };

  /// `subject` and `listener` outlive the tester.
  Tester(const Subject& subject, Setup setup, Listener& listener);

  /// A packet offered to the senders can appear on the pins in the next cycle.
  [[nodiscard]] Senders& senders() { return senders_; }
  [[nodiscard]] const Sidebands& sidebands() const { return sidebands_; }
  void draw_on(const LaneWaves* waves) { setup_.waves = waves; }
  /// Runs one cycle of the input clock, after a reset if this is the first. Throws Fault.
  void step();
  /// Makes the next step begin with a reset. No packet offered so far may come out after it.
  void reset_again();

  /// The cycle that runs next or, within a call to the listener, the current one.
  [[nodiscard]] std::uint64_t cycle() const { return cycle_; }
  [[nodiscard]] std::uint64_t packets() const { return transit_.packets; }
  /// Cycles since the design last took a beat.
  [[nodiscard]] std::uint64_t since_taken() const { return cycle_ - last_taken_; }
  /// Cycles since any beat moved or waited at an output.
  [[nodiscard]] std::uint64_t silence() const { return cycle_ - last_move_; }

 private:
  template <class Before, class At>
  void run_cycle(Before before_edge, At at_edge);
  void settle();
  void hold_reset();
  bool start_up();
  void run_traffic();
  void end_silence();

  const Subject& subject_;
  Setup setup_;
  Pattern pattern_;
  VerilatedModule module_;
  Clocks clocks_;
  Transit transit_;
  Sidebands sidebands_;
  Senders senders_;
  Receivers receivers_;
  bool needs_reset_ = true;
  bool has_taken_ = false;  // any beat, since the last reset
  std::uint64_t cycle_ = 0;
  std::uint64_t last_taken_ = 0;
  std::uint64_t last_move_ = 0;
};

}  // namespace switchbench::testbench::stream
