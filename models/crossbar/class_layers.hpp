#pragma once

#include <deque>

#include <switchbench/models/random.hpp>

#include "common/port_set.hpp"
#include "crossbar/datapath.hpp"

namespace switchbench::models::crossbar {

/// Strict priority in a crossbar. Each class has its own queues, request lines and scheduler, and is matched
/// on the ports that the classes before it have left free. An input's classes share its buffer.
class ClassLayers {
 public:
  /// Class 0 has the datapath's own lines and scheduler.
  ClassLayers(const CrossbarConfig& config, Datapath& datapath)
      : classes_(config.classes), datapath_(datapath), all_inputs_(all_ports(config.inputs)) {
    layers_.push_back({&datapath.requests, &datapath.scheduler});
    for (std::uint32_t index = 1; index < classes_.count; ++index) {
      CrossbarConfig own = config;
      own.seed = mix(config.seed + index);
      layers_.push_back({&lines_.emplace_back(config, datapath.inputs, index),
                         &schedulers_.emplace_back(
                             Datapath::make_scheduler(own, ("scheduler_" + std::to_string(index)).c_str()))});
    }
  }

  /// False if the packet's input does not take it.
  [[nodiscard]] bool push(Packet& packet, Ticks time) {
    RequestLines& lines = *layers_[classes_.of(packet.tag)].lines;
    const std::uint32_t length =
        datapath_.inputs->push(lines.queue_of(packet.input, packet.output), packet, time);
    if (length == 1) lines.raise(packet, time);
    return length != 0;
  }

  /// Matches a slot, and passes each packet that has crossed by `end` to `send`.
  template <class Send>
  void cross(PortSet outputs, Cycles cycle, Ticks end, Send send) {
    PortSet inputs = all_inputs_;
    for (const auto& [lines, scheduler] : layers_) {
      matching_.clear();
      if (lines->open(outputs, inputs)) {
        lines->set_cycle(cycle);
        (*scheduler)->match(*lines, matching_);
        datapath_.crosspoints->check(*lines, matching_);
      }
      lines->unmask();
      for (const Link link : matching_) {
        inputs.erase(link.input);
        outputs.erase(link.output);
        lines->withdraw(link);
        const blocks::QueuesInterface::Taken taken =
            datapath_.inputs->take(lines->queue_of(link.input, link.output), 0, end);
        if (taken.head != nullptr) lines->raise(*taken.head, end);
        send(*taken.packet, link.output);
      }
      cycle = cycle + (*scheduler)->latency_cycles();
    }
  }

 private:
  Classes classes_;
  Datapath& datapath_;
  PortSet all_inputs_;
  std::deque<RequestLines> lines_;
  std::deque<blocks::Part<SchedulerInterface>> schedulers_;
  struct Layer {
    RequestLines* lines;
    blocks::Part<SchedulerInterface>* scheduler;
  };
  std::vector<Layer> layers_;
  Matching matching_;
};

}  // namespace switchbench::models::crossbar
