#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include <systemc>

#include <switchbench/models/crossbar.hpp>

#include "common/packet_queue.hpp"
#include "crossbar/depth_meter.hpp"

namespace switchbench::models::crossbar {

/// The queues at the inputs, and the request lines that their heads drive.
class InputQueues final : public sc_core::sc_module, public Requests {
 public:
  InputQueues(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : sc_module(name),
        Requests(config.outputs),
        limit_(config.buffer.value_or(std::numeric_limits<std::uint32_t>::max())),
        output_stride_(config.scheduler.queues == Queues::voq ? config.inputs : 0),
        queues_(std::size_t{config.inputs} * (output_stride_ != 0 ? config.outputs : 1)),
        meter_(config.inputs, config.overflow_above) {}

  [[nodiscard]] std::uint32_t length(Port input, Port output) const override {
    return queues_[index(input, output)].packets.size();
  }
  [[nodiscard]] const Packet& head(Port input, Port output) const override {
    return queues_[index(input, output)].packets.front();
  }
  [[nodiscard]] Ticks waiting_since(Port input, Port output) const override {
    return queues_[index(input, output)].head_since;
  }

  [[nodiscard]] bool full(Port input) const { return depths()[input] >= limit_; }
  [[nodiscard]] const std::vector<std::uint32_t>& depths() const { return meter_.depths(); }
  [[nodiscard]] DepthTotals depth_totals(Port input) const { return meter_.totals(input, now()); }
  [[nodiscard]] std::uint64_t packets() const { return packets_; }

  void push(Packet& packet, Ticks time) {
    Queue& queue = queues_[index(packet.input, packet.output)];
    queue.packets.push(packet);
    if (queue.packets.size() == 1) raise_request(queue, time);
    ++packets_;
    meter_.add(packet.input, time);
  }

  /// Limits the requests to the `available` outputs. False if that leaves none.
  [[nodiscard]] bool open(const PortSet& available) {
    outputs_.assign_common(wanted_, available);
    return !outputs_.empty();
  }
  void set_cycle(Cycles cycle) { cycle_ = cycle; }

  /// Lowers a request that has been granted. Its packet keeps its place until `pop`.
  void withdraw(Link link) {
    PortSet& inputs = inputs_[link.output];
    inputs.erase(link.input);
    wanted_.erase_if(link.output, inputs.empty());
  }

  /// Takes off a packet that has crossed by `time`; the next one then asks.
  Packet& pop(Link link, Ticks time) {
    Queue& queue = queues_[index(link.input, link.output)];
    Packet& packet = queue.packets.pop();
    if (!queue.packets.empty()) raise_request(queue, time);
    --packets_;
    meter_.remove(link.input, time);
    return packet;
  }

 private:
  struct Queue {
    PacketQueue packets;
    Ticks head_since = 0;
  };

  [[nodiscard]] std::size_t index(Port input, Port output) const { return output * output_stride_ + input; }

  void raise_request(Queue& queue, Ticks time) {
    const Packet& packet = queue.packets.front();
    queue.head_since = time;
    inputs_[packet.output].insert(packet.input);
    wanted_.insert(packet.output);
  }

  std::uint32_t limit_;
  std::size_t output_stride_;  // 0 where an input's packets share a queue
  std::vector<Queue> queues_;
  DepthMeter meter_;
  std::uint64_t packets_ = 0;
  PortSet wanted_;
};

}  // namespace switchbench::models::crossbar
