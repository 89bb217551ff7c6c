#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <string>

namespace switchbench::rtl {

struct WavesSetup {
  std::string path;                ///< Its ending, .vcd or .fst, chooses the format.
  std::uint64_t period_ps = 1000;  ///< Of the clock; at least 2.
  std::uint64_t first_cycle = 0;   ///< The window, with both ends.
  std::uint64_t last_cycle = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t max_bytes = std::uint64_t{100} << 20;  ///< The window is cut short to stay within this.
  std::uint64_t reorder_cycles = 4096;                 ///< How far a change may lag the latest one reported.
};

struct WavesSummary {
  std::uint64_t cycles = 0;  ///< How many the file holds, from `first_cycle` on.
  std::uint64_t bytes = 0;
  bool capped = false;  ///< `max_bytes` ended the window early.
};

/// A waveform file that RTL drivers and transaction-level models write together, on one axis of clock
/// cycles. It draws the clock and a cycle count itself. A signal is unknown until its first change.
class Waves {
 public:
  enum class Signal : std::uint32_t {};

  /// Starts a temporary file beside `setup.path`. Throws std::invalid_argument for a bad setup and
  /// std::runtime_error if the file cannot be made.
  explicit Waves(const WavesSetup& setup);
  /// Without `close`, removes the temporary file and leaves `path` as it was.
  ~Waves();
  Waves(const Waves&) = delete;
  Waves& operator=(const Waves&) = delete;

  /// Adds a signal of 1 to 64 bits under a dotted `scope`. Declare every signal before the first change.
  Signal declare(const std::string& scope, const std::string& name, std::uint32_t width);

  /// `signal` holds the low bits of `value` from `cycle` on; of two changes in one cycle, the later call
  /// wins. A change before the window sets the value that the window opens with. Throws std::logic_error if
  /// `cycle` lags by more than `reorder_cycles`.
  void change(Signal signal, std::uint64_t cycle, std::uint64_t value);

  /// Says that the run has come to `cycle`, as a change does, so that the file goes on through quiet cycles.
  void reach(std::uint64_t cycle);

  /// Whether any cycle from `first` to `last` can still reach the file.
  [[nodiscard]] bool wants(std::uint64_t first, std::uint64_t last) const;
  /// The earliest cycle of the window that can still be changed.
  [[nodiscard]] std::uint64_t earliest_open() const;

  /// Writes what is left, up to the latest cycle reached, and renames the file to `path`. Throws
  /// std::runtime_error if writing failed or `max_bytes` cannot hold one cycle.
  WavesSummary close();

 private:
  class Timeline;
  std::unique_ptr<Timeline> timeline_;
};

}  // namespace switchbench::rtl
