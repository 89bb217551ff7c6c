#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include <systemc>

#include "common/packet_queue.hpp"

namespace switchbench::models::copy_network {

/// A FIFO an input, with the count of copies that its head packet still needs.
class InputQueues : public sc_core::sc_module {
 public:
  /// To apply a grant and present the next request; off the packets' path.
  static constexpr Cycles latency{1};

  InputQueues(const sc_core::sc_module_name& name, Port inputs, std::uint32_t limit)
      : sc_module(name), limit_(limit), queues_(inputs), depths_(inputs), requests_(inputs) {}

  [[nodiscard]] bool full(Port input) const { return depths_[input] >= limit_; }
  [[nodiscard]] Packet& head(Port input) const { return queues_[input].front(); }
  [[nodiscard]] const std::vector<std::uint32_t>& depths() const { return depths_; }
  [[nodiscard]] const std::vector<std::uint16_t>& requests() const { return requests_; }
  [[nodiscard]] std::uint64_t copies() const { return copies_; }

  /// The number of the head packet's next copy.
  [[nodiscard]] std::uint32_t next_copy(Port input) const {
    return head(input).tag.fanout - requests_[input];
  }

  void push(Packet& packet) {
    queues_[packet.input].push(packet);
    if (depths_[packet.input]++ == 0) requests_[packet.input] = packet.tag.fanout;
    copies_ += packet.tag.fanout;
  }

  /// Takes copies off the head's request, and the head off the queue with its last.
  void serve(Port input, std::uint32_t copies) {
    copies_ -= copies;
    requests_[input] = static_cast<std::uint16_t>(requests_[input] - copies);
    if (requests_[input] != 0) return;
    queues_[input].pop();
    if (--depths_[input] != 0) requests_[input] = head(input).tag.fanout;
  }

 private:
  std::uint32_t limit_;
  std::vector<PacketQueue> queues_;
  std::vector<std::uint32_t> depths_;
  std::vector<std::uint16_t> requests_;
  std::uint64_t copies_ = 0;
};

}  // namespace switchbench::models::copy_network
