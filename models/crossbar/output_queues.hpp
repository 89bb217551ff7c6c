#pragma once

#include <cstdint>
#include <vector>

#include <systemc>

#include <switchbench/models/port_set.hpp>

#include "common/packet_queue.hpp"

namespace switchbench::models::crossbar {

/// With speed-up, an unlimited FIFO between each output's links and its line.
class OutputQueues : public sc_core::sc_module {
 public:
  OutputQueues(const sc_core::sc_module_name& name, Port outputs) : sc_module(name), queues_(outputs) {}

  [[nodiscard]] const PortSet& occupied() const { return occupied_; }
  [[nodiscard]] const Packet& head(Port output) const { return queues_[output].front(); }
  [[nodiscard]] std::uint64_t packets() const { return packets_; }

  void push(Packet& packet) {
    queues_[packet.output].push(packet);
    occupied_.insert(packet.output);
    ++packets_;
  }

  Packet& pop(Port output) {
    Packet& packet = queues_[output].pop();
    occupied_.erase_if(output, queues_[output].empty());
    --packets_;
    return packet;
  }

 private:
  std::vector<PacketQueue> queues_;
  PortSet occupied_;
  std::uint64_t packets_ = 0;
};

}  // namespace switchbench::models::crossbar
