#pragma once

#include <algorithm>
#include <vector>

#include <switchbench/models/services.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "monitors/packet_table.hpp"

namespace switchbench::testbench {

/// Measures the `blocking` of FIFO inputs from the times at which packets have crossed.
///
/// A packet is the head of its queue from its arrival or from the end of the packet before it, whichever is
/// later. What lies between that and its own end, less the time that it needs to cross, is blocking.
class HeadWaits {
 public:
  /// Without `output_rates`, a packet crosses in a slot.
  HeadWaits(Port inputs, const std::vector<double>& output_rates, Ticks slot)
      : slot_(slot), slotted_(output_rates.empty()), inputs_(inputs) {
    for (const double rate : output_rates) ticks_per_length_.push_back(static_cast<double>(slot) / rate);
  }

  [[gnu::always_inline]] void note(const Record& packet, Ticks end) {
    Input& input = inputs_[packet.input];
    const Ticks since = std::max(packet.created, std::exchange(input.head_free[packet.traffic_class], end));
    ++input.packets;
    if (__builtin_expect(slotted_, 1)) {
      input.wait += static_cast<std::int64_t>(end - slot_ - since);
      return;
    }
    // Truncated, since a crossing's rounding to a whole tick is not a wait.
    const auto wait =
        static_cast<std::int64_t>(real(end - since) - packet.length * ticks_per_length_[packet.output]);
    input.wait += wait;
    input.wait_squares += static_cast<double>(wait) * static_cast<double>(wait);
    input.delay_squares += real(end - packet.created) * real(end - packet.created);
  }

  /// The metrics point to this object.
  void add_metrics(std::vector<Metric>& metrics) const {
    const auto add = [&](const char* name, std::optional<Port> port, auto ticks, double unit) {
      metrics.push_back({name, port, Statistic::mean, [this, port, ticks, unit] {
                           Sums sums;
                           for (std::size_t index = port.value_or(0);
                                index < (port ? *port + 1 : inputs_.size()); ++index) {
                             sums.count += real(inputs_[index].packets);
                             sums.sum += static_cast<double>(inputs_[index].*ticks) / unit;
                           }
                           return sums;
                         }});
    };
    add("blocking", {}, &Input::wait, real(slot_));
    for (Port port = 0; port < inputs_.size(); ++port) add("blocking", port, &Input::wait, real(slot_));
    if (slotted_) return;
    add("delay_second_moment", {}, &Input::delay_squares, real(slot_) * real(slot_));
    add("blocking_second_moment", {}, &Input::wait_squares, real(slot_) * real(slot_));
  }

 private:
  /// In ticks.
  struct alignas(128) Input {
    std::uint64_t packets = 0;
    std::int64_t wait = 0;
    double wait_squares = 0;
    double delay_squares = 0;
    std::array<Ticks, models::max_classes> head_free{};
  };

  /// Converts as a signed number, since a difference of ticks may be negative.
  [[nodiscard]] static double real(std::uint64_t number) {
    return static_cast<double>(static_cast<std::int64_t>(number));
  }

  Ticks slot_;
  bool slotted_;
  std::vector<double> ticks_per_length_;  // by output
  std::vector<Input> inputs_;
};

}  // namespace switchbench::testbench
