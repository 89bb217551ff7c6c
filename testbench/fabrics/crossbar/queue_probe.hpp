#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include <switchbench/models/crossbar.hpp>

#include "fabrics/crossbar/input_metric.hpp"

namespace switchbench::testbench::crossbar {

/// Measures each input's `occupancy`, and as `overflow` the share of time for which it is above a threshold.
class QueueProbe final : public tlm::tlm_analysis_if<models::crossbar::QueueChange> {
 public:
  QueueProbe(const models::FabricConfig& config, std::optional<std::uint32_t> threshold)
      : slot_(config.clock.ticks(Slots(1))), threshold_(threshold.value_or(none)), queues_(config.inputs) {}

  void write(const models::crossbar::QueueChange& change) override {
    Queue& queue = queues_[change.input];
    queue = moved_to(queue, change.time);
    queue.depth = change.depth;
  }

  void add_metrics(Instruments& instruments) const {
    const auto add = [&](const char* name, Statistic statistic, double Queue::*ticks) {
      add_input_metric(instruments, name, statistic, static_cast<Port>(queues_.size()),
                       [this, ticks](Port input) {
                         return Sums{elapsed_slots(slot_),
                                     moved_to(queues_[input], now()).*ticks / static_cast<double>(slot_)};
                       });
    };
    add("occupancy", Statistic::mean, &Queue::packet_ticks);
    if (threshold_ != none) add("overflow", Statistic::frequency, &Queue::overflow_ticks);
  }

 private:
  static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

  struct Queue {
    Ticks time = 0;
    std::uint32_t depth = 0;
    double packet_ticks = 0;
    double overflow_ticks = 0;
  };

  /// A slotted crossbar announces a slot's end at its start, so `time` may lie before the last change.
  [[nodiscard]] Queue moved_to(Queue queue, Ticks time) const {
    const auto ticks = static_cast<double>(static_cast<std::int64_t>(time - queue.time));
    queue.time = time;
    queue.packet_ticks += ticks * queue.depth;
    if (queue.depth > threshold_) queue.overflow_ticks += ticks;
    return queue;
  }

  Ticks slot_;
  std::uint32_t threshold_;
  std::vector<Queue> queues_;
};

}  // namespace switchbench::testbench::crossbar
