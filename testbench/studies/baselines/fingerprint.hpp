#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "monitors/event.hpp"

namespace switchbench::testbench {

/// How a run is cut into windows of cycles. They are a cycle wide at first and double in width as the time
/// since `origin` does, so their number grows with the logarithm of the run's length.
struct Grid {
  static constexpr std::uint32_t most_per_doubling = 65'536;

  std::uint32_t per_doubling = 16;  ///< Windows of each width.
  Port ports_per_mark = 1;          ///< Neighbouring ports that share a letter in Window::outputs and inputs.
  Cycles origin = {};               ///< All that comes before it is one window.

  /// The first cycle of the window that holds `cycle`.
  [[nodiscard]] Cycles start_of(Cycles cycle) const;
};

/// The departures and drops in one window of a Grid.
struct Window {
  Cycles first;  ///< The cycles of its earliest and its latest event.
  Cycles last;
  std::uint64_t events = 0;
  std::uint64_t hash = 0;
  std::string outputs;  ///< By output, a letter that hashes its departures, or '.' if it had none.
  std::string inputs;   ///< The same for each input's drops.
};

struct Fingerprint {
  Grid grid;
  std::vector<Window> windows;  ///< In order; those without events are left out.

  /// The sum of the hashes of the windows that begin by `last`; of all of them, the run's digest.
  [[nodiscard]] std::uint64_t digest(Cycles last = Cycles(UINT64_MAX)) const;
};

/// Takes a Fingerprint from events that may come in any order.
class Fingerprinter {
 public:
  explicit Fingerprinter(const Grid& grid) : grid_(grid) {}

  void add(const Event& event);
  [[nodiscard]] Fingerprint fingerprint() const;

 private:
  struct Tally {
    Window window;
    std::vector<std::uint64_t> outputs;  // sums of hashes, by mark
    std::vector<std::uint64_t> inputs;
  };

  Grid grid_;
  std::map<Cycles, Tally> tallies_;  // by the window's start
  Tally* recent_ = nullptr;          // the one that holds `recent_cycle_`
  Cycles recent_cycle_;
};

/// Both ends are included.
template <class Number>
struct Span {
  Number first;
  Number last;
};

/// Where two runs first differ.
struct Difference {
  Span<Cycles> cycle;   ///< The first cycle that differs is one of these.
  Span<Cycles> window;  ///< The cycles that `outputs` and `inputs` are about.
  /// The groups of ports whose letters differ; each has at least one port that differs. A letter is a hash
  /// with 62 values, so a group that differs is missed with probability 1/62.
  std::vector<Span<Port>> outputs;
  std::vector<Span<Port>> inputs;
};

/// Both fingerprints are on the same grid. Nothing if they agree.
[[nodiscard]] std::optional<Difference> first_difference(const Fingerprint& before, const Fingerprint& after);

}  // namespace switchbench::testbench
