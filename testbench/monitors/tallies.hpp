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
};

/// The counters behind the metrics that every fabric has.
class Tallies {
 public:
  explicit Tallies(Port inputs) : inputs_(inputs) {}

  [[nodiscard]] InputTally& operator[](Port input) { return inputs_[input]; }
  [[nodiscard]] InputTally total() const;
  [[nodiscard]] const DelayHistogram& delays() const { return delays_; }

  void add_delay(Port input, double delay) {
    inputs_[input].delay.add(delay);
    delays_.add(delay);
  }

  /// Those metrics, overall and by input. They refer to this object.
  [[nodiscard]] std::vector<Metric> metrics(const Clock& clock, double cycle_ns, Cycles pipeline,
                                            bool multicast) const;

 private:
  std::vector<InputTally> inputs_;
  DelayHistogram delays_;
};

}  // namespace switchbench::testbench
