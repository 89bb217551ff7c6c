#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include <systemc>

#include <switchbench/models/fabric.hpp>
#include <switchbench/models/port_set.hpp>

#include "common/depth_counts.hpp"
#include "common/packet_queue.hpp"

namespace switchbench::models::crosspoint {

/// A FIFO at each crosspoint. An output's column raises a request line for each that holds a cell.
class CrosspointBuffers : public sc_core::sc_module {
 public:
  /// To read the chosen buffer onto the output's line.
  static constexpr Cycles latency{1};

  CrosspointBuffers(const sc_core::sc_module_name& name, const FabricConfig& config)
      : sc_module(name),
        inputs_(config.inputs),
        limit_(config.buffer.value_or(std::numeric_limits<std::uint32_t>::max())),
        queues_(std::size_t{config.inputs} * config.outputs),
        requests_(config.outputs),
        column_depths_(config.outputs) {}

  [[nodiscard]] const PacketQueue& at(Port input, Port output) const { return queues_[index(input, output)]; }
  [[nodiscard]] bool has_room_for(const Packet& packet) const {
    return at(packet.input, packet.output).size() < limit_;
  }
  [[nodiscard]] const PortSet& requests(Port output) const { return requests_[output]; }
  [[nodiscard]] const std::vector<std::uint32_t>& column_depths() const { return column_depths_; }
  [[nodiscard]] const DepthCounts& counts() const { return counts_; }

  void push(Packet& packet) {
    PacketQueue& queue = queues_[index(packet.input, packet.output)];
    counts_.grow(queue.size());
    queue.push(packet);
    requests_[packet.output].insert(packet.input);
    ++column_depths_[packet.output];
  }

  Packet& pop(Port input, Port output) {
    PacketQueue& queue = queues_[index(input, output)];
    Packet& packet = queue.pop();
    counts_.shrink(queue.size());
    requests_[output].erase_if(input, queue.empty());
    --column_depths_[output];
    return packet;
  }

 private:
  [[nodiscard]] std::size_t index(Port input, Port output) const {
    return std::size_t{output} * inputs_ + input;
  }

  Port inputs_;
  std::uint32_t limit_;
  std::vector<PacketQueue> queues_;
  std::vector<PortSet> requests_;
  std::vector<std::uint32_t> column_depths_;
  DepthCounts counts_;
};

}  // namespace switchbench::models::crosspoint
