#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <switchbench/testbench/instruments.hpp>
#include <switchbench/tlm/clock.hpp>

#include "statistics/delay_histogram.hpp"

namespace switchbench::testbench {

/// Sums that are quick to add to.
class DelaySums {
 public:
  void add(double delay) {
    ++count_;
    sums_ += Pair{delay, delay * delay};
  }
  void add(const DelaySums& more) {
    count_ += more.count_;
    sums_ += more.sums_;
  }
  [[nodiscard]] Sums sums() const { return {static_cast<double>(count_), sums_[0], sums_[1]}; }

 private:
  using Pair = double __attribute__((vector_size(16)));

  Pair sums_{};
  std::uint64_t count_ = 0;
};

/// What has been seen of one input's packets. Delays are in slots.
struct alignas(128) InputTally {
  std::uint64_t offered = 0;
  std::uint64_t offered_copies = 0;
  std::uint64_t dropped = 0;  ///< Packets that lost any copy.
  DelaySums to_exit;          ///< Of the other copies that have left.
  DelaySums other_copies;     ///< Only if `delay` ends at the hand-over.
  DelaySums to_handover;      ///< Where `delay` ends there.

  /// From socket to socket.
  [[nodiscard]] Sums copy_delay() const {
    DelaySums all = to_exit;
    all.add(other_copies);
    return all.sums();
  }
  [[nodiscard]] std::uint64_t delivered_copies() const {
    return static_cast<std::uint64_t>(copy_delay().count);
  }
};

/// The counters behind the metrics that every fabric has.
class Tallies {
 public:
  /// If it `hands_over`, a fabric's `delay` ends at its hand-over, and its `total_delay` at its sockets.
  Tallies(Port inputs, bool hands_over) : inputs_(inputs), hands_over_(hands_over) {}

  [[nodiscard]] InputTally& operator[](Port input) { return inputs_[input]; }
  [[nodiscard]] InputTally total() const;
  enum Histogram : std::size_t { of_delay, of_total_delay };
  [[nodiscard]] std::vector<const DelayHistogram*> histograms() const {
    return {hands_over_ ? &handovers_ : &exits_, hands_over_ ? &exits_ : &handovers_};
  }

  [[gnu::always_inline]] void add_exit(Port input, double delay) {
    inputs_[input].to_exit.add(delay);
    exits_.add(delay);
  }

  /// `whole`: the copy is the last of a packet that lost none, so its delay is also the packet's.
  [[gnu::always_inline]] void add_copy(Port input, double delay, bool whole) {
    static constexpr std::array sums = {&InputTally::other_copies, &InputTally::to_exit};
    (inputs_[input].*sums[whole ? 1 : 0]).add(delay);
    exits_.add(delay, whole ? 1 : 0);
  }

  void add_handover(Port input, double delay) {
    inputs_[input].to_handover.add(delay);
    handovers_.add(delay);
  }

  /// The metrics, overall and by input. They point to this object.
  [[nodiscard]] std::vector<Metric> metrics(const Clock& clock, double cycle_ns, Cycles pipeline,
                                            bool multicast) const;

 private:
  std::vector<InputTally> inputs_;
  bool hands_over_;
  DelayHistogram exits_;
  DelayHistogram handovers_;
};

}  // namespace switchbench::testbench
