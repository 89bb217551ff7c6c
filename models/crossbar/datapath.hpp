#pragma once

#include <array>

#include "crossbar/crosspoints.hpp"
#include "crossbar/request_lines.hpp"

namespace switchbench::models::crossbar {

/// The scheduler's latency. Throws ConfigError for a configuration that no crossbar can have.
[[nodiscard]] Cycles checked_scheduler_latency(const CrossbarConfig& config);

/// The blocks that a crossbar has with or without slots.
class Datapath {
 public:
  explicit Datapath(const CrossbarConfig& config);

  [[nodiscard]] static std::unique_ptr<Scheduler> make_scheduler(const CrossbarConfig& config,
                                                                 const char* name = "scheduler");

  /// False if the packet's input does not take it.
  [[nodiscard]] bool push(Packet& packet, Ticks time) {
    const std::uint32_t length = inputs->push(requests.queue_of(packet.input, packet.output), packet, time);
    if (length == 1) requests.raise(packet, time);
    return length != 0;
  }

  /// Pushes a slot's arrivals, and passes to `refuse` those that are not taken.
  template <class Refuse>
  void push_all(const std::vector<Packet*>& arrivals, Ticks time, Refuse refuse) {
    const Packet** next = heads_.data();
    for (Packet* packet : arrivals) {
      const std::uint32_t length =
          inputs->push(requests.queue_of(packet->input, packet->output), *packet, time);
      if (length == 0) refuse(*packet);
      *next = packet;
      next += length == 1 ? 1 : 0;
    }
    requests.raise(heads_.data(), next, time);
  }

  /// Pops each link of a matching, and passes its packet to `take`.
  template <class Take>
  void pop_all(const Matching& matching, Ticks time, Take take) {
    const Packet** next = heads_.data();
    for (const Link link : matching) {
      const blocks::QueuesInterface::Taken taken =
          inputs->take(requests.queue_of(link.input, link.output), 0, time);
      take(*taken.packet, link);
      *next = taken.head;
      next += taken.head != nullptr ? 1 : 0;
    }
    requests.raise(heads_.data(), next, time);
  }

  /// A legal matching of the requests that `requests.open` has just let through, valid until the next. The
  /// requests that it answers are withdrawn, but their packets keep their places until `pop`.
  const Matching& match(Cycles cycle) {
    requests.set_cycle(cycle);
    matching_.clear();
    scheduler->match(requests, matching_);
    crosspoints->check(requests, matching_);
    if (scheduler.block().watch.active()) publish();
    requests.withdraw(matching_);
    return matching_;
  }

  /// Takes off a packet that has crossed by `time`; the next one then asks.
  Packet& pop(Link link, Ticks time) {
    const blocks::QueuesInterface::Taken taken =
        inputs->take(requests.queue_of(link.input, link.output), 0, time);
    if (taken.head != nullptr) requests.raise(*taken.head, time);
    return *taken.packet;
  }

  /// With speed-up, an unlimited queue stands between each output's links and its line.
  void push_output(Packet& packet, Ticks time);
  Packet& pop_output(Port output, Ticks time);

  [[nodiscard]] std::uint64_t packets() const { return meter.packets() + output_packets; }
  [[nodiscard]] Counts counts() const {
    return {crosspoints.block().matchings(), scheduler.block().grants_in_lockstep()};
  }
  [[nodiscard]] DepthTotals depth_totals(Port input) const;

  blocks::Part<blocks::QueuesInterface> inputs;
  blocks::Part<SchedulerInterface> scheduler;
  blocks::Part<CrosspointsInterface> crosspoints;
  std::optional<blocks::Part<blocks::QueuesInterface>> outputs;
  blocks::OccupancyMeter& meter;
  RequestLines requests;
  PortSet occupied_outputs;
  std::uint64_t output_packets = 0;

 private:
  [[gnu::cold]] void publish();

  // New heads are listed first, so that no branch depends on a queue's length.
  std::array<const Packet*, max_ports + 1> heads_{};
  Matching matching_;
  blocks::PortSetSignal requested_;  // on the scheduler's watch, so that a user's own has them too
  blocks::PortSetSignal granted_;
};

}  // namespace switchbench::models::crossbar
