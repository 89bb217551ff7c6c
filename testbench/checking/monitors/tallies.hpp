#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/testbench/instruments.hpp>
#include <switchbench/tlm/clock.hpp>

#include "statistics/delay_histogram.hpp"

namespace switchbench::testbench {

/// What has been seen of one input's packets. Delays are in slots.
struct InputTally {
  std::uint64_t offered = 0;
  std::uint64_t offered_copies = 0;
  std::uint64_t delivered_copies = 0;
  std::uint64_t dropped = 0;  ///< Packets that lost any copy.
  double copy_delay = 0;      ///< From socket to socket, summed over copies.
  Sums delay;                 ///< Of each packet that lost none, until its last copy.
  Sums total_delay;           ///< The same at the sockets, where `delay` ends at a hand-over.
};

/// The counters behind the metrics that every fabric has.
class Tallies {
 public:
  explicit Tallies(Port inputs) : inputs_(inputs) {}

  [[nodiscard]] InputTally& operator[](Port input) { return inputs_[input]; }
  [[nodiscard]] InputTally total() const;
  enum Histogram : std::size_t { of_delay, of_total_delay };
  [[nodiscard]] std::vector<const DelayHistogram*> histograms() const { return {&delays_, &total_delays_}; }

  [[gnu::always_inline]] void add_delay(Port input, double delay) {
    inputs_[input].delay.add(delay);
    delays_.add(delay);
  }

  void add_total_delay(Port input, double delay) {
    inputs_[input].total_delay.add(delay);
    total_delays_.add(delay);
  }

  /// Those metrics, overall and by input. They refer to this object.
  [[nodiscard]] std::vector<Metric> metrics(const Clock& clock, double cycle_ns, Cycles pipeline,
                                            bool multicast, bool hands_over) const;

 private:
  std::vector<InputTally> inputs_;
  DelayHistogram delays_;
  DelayHistogram total_delays_;
};

}  // namespace switchbench::testbench
