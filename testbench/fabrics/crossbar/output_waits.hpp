#pragma once

#include <deque>
#include <vector>

#include <switchbench/models/crossbar.hpp>

#include "common/input_metric.hpp"

namespace switchbench::testbench::crossbar {

/// Measures `output_delay`, from a packet's crossing to its departure, where speed-up puts a queue between.
class OutputWaits {
 public:
  OutputWaits(const models::CrossbarConfig& config, Instruments& instruments)
      : lanes_(config.classes.count), ticks_(config.inputs), handovers_(config.outputs * lanes_) {
    const auto slot = static_cast<double>(config.clock.ticks(Slots(1)));
    add_input_metric(instruments, "output_delay", Statistic::mean, config.inputs, [this, slot](Port input) {
      return Sums{ticks_[input].count, ticks_[input].sum / slot};
    });
    instruments.on_handover = [this](const Passage& passage) { queue_of(passage).push_back(passage.time); };
    instruments.on_departure = [this](const Passage& passage) {
      std::deque<Ticks>& queue = queue_of(passage);
      if (queue.empty()) return;  // the ledger has failed such a packet's routing
      ticks_[passage.input].add(static_cast<double>(static_cast<std::int64_t>(passage.time - queue.front())));
      queue.pop_front();
    };
  }

 private:
  std::deque<Ticks>& queue_of(const Passage& passage) {
    return handovers_[passage.output * lanes_ + passage.traffic_class];
  }

  std::size_t lanes_;
  std::vector<Sums> ticks_;                   // by input
  std::vector<std::deque<Ticks>> handovers_;  // of the packets in each output queue
};

}  // namespace switchbench::testbench::crossbar
