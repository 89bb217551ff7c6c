#pragma once

#include <cstdint>

#include <switchbench/tlm/packet.hpp>

namespace switchbench::models {

/// A FIFO linked through its packets: it allocates nothing, and a packet is in one at a time.
class PacketQueue {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::uint32_t size() const { return size_; }
  [[nodiscard]] Packet& front() const { return *head_; }

  void push(Packet& packet) {
    *(size_ == 0 ? &head_ : &tail_->next) = &packet;
    tail_ = &packet;
    ++size_;
  }

  Packet& pop() {
    Packet& packet = *head_;
    head_ = packet.next;
    --size_;
    return packet;
  }

 private:
  Packet* head_ = nullptr;
  Packet* tail_ = nullptr;
  std::uint32_t size_ = 0;
};

}  // namespace switchbench::models
