#pragma once

#include <limits>
#include <optional>

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/blocks/occupancy_meter.hpp>
#include <switchbench/tlm/clock.hpp>
#include <switchbench/tlm/packet.hpp>

namespace switchbench::models::blocks {

/// The packets that a buffer of that size holds.
[[nodiscard]] inline std::uint32_t capacity_of(std::optional<std::uint32_t> size) {
  return size.value_or(std::numeric_limits<std::uint32_t>::max());
}

/// One of the queues that share a buffer.
struct QueueId {
  std::uint32_t buffer;
  std::uint32_t index = 0;
};

/// A row of buffers, each with one queue or several. A queue's head stays until it is taken. A packet counts
/// as held from the `time` of its `push` until that of its `take`.
class QueuesInterface : public Interface {
 public:
  struct Setup {
    std::uint32_t buffers = 0;
    std::optional<std::uint32_t> size = {};  ///< Packets in a buffer; unlimited if empty.
    std::uint32_t queues_per_buffer = 1;
    Clock clock = {};
  };

  /// Returns the queue's new length, or 0 if it does not take the packet.
  virtual std::uint32_t push(QueueId queue, Packet& packet, Ticks time) = 0;

  struct Taken {
    Packet* packet;
    Packet* head;  ///< From now on; null if the queue is empty.
  };
  /// Takes the packet that has `place` others before it.
  virtual Taken take(QueueId queue, std::uint32_t place, Ticks time) = 0;

  /// Null if the queue is empty.
  [[nodiscard]] virtual Packet* head(QueueId queue) const = 0;
  [[nodiscard]] virtual std::uint32_t length(QueueId queue) const = 0;
  [[nodiscard]] virtual bool full(std::uint32_t buffer) const = 0;
  /// Packets by buffer. This reference and the meter's must stay valid.
  [[nodiscard]] virtual const std::vector<std::uint32_t>& depths() const = 0;
  [[nodiscard]] virtual OccupancyMeter& meter() = 0;
};

/// FIFO queues under a limit, and their meter: the value inside every block that queues packets.
class LimitedQueues {
 public:
  explicit LimitedQueues(const QueuesInterface::Setup& setup)
      : buffers_(setup.buffers),
        capacity_(capacity_of(setup.size)),
        queues_(std::size_t{setup.buffers} * setup.queues_per_buffer),
        keeps_depths_(setup.buffers <= max_ports || setup.queues_per_buffer != 1),
        depths_(keeps_depths_ ? setup.buffers : 0),
        meter_(setup.buffers) {}

  [[nodiscard]] Packet* head(QueueId queue) const { return queues_.front(place_of(queue)); }
  [[nodiscard]] std::uint32_t length(QueueId queue) const { return queues_.size(place_of(queue)); }
  [[nodiscard]] bool full(std::uint32_t buffer) const { return depth(buffer) >= capacity_; }
  /// Empty above 1024 buffers of one queue each, where keeping it would cost a cache miss a packet.
  [[nodiscard]] const std::vector<std::uint32_t>& depths() const { return depths_; }
  [[nodiscard]] bool keeps_depths() const { return keeps_depths_; }
  [[nodiscard]] OccupancyMeter& meter() { return meter_; }

  /// Returns the queue's new length, or 0 if the buffer is full.
  [[gnu::always_inline]] std::uint32_t push(QueueId queue, Packet& packet, Ticks time) {
    const std::uint32_t before = depth(queue.buffer);
    if (before >= capacity_) return 0;
    if (keeps_depths_) depths_[queue.buffer] = before + 1;
    meter_.add(queue.buffer, before, time);
    return queues_.push_back(place_of(queue), &packet);
  }

  [[gnu::always_inline]] Packet& take(QueueId queue, std::uint32_t place, Ticks time) {
    meter_.remove(queue.buffer, keeps_depths_ ? --depths_[queue.buffer] : queues_.size(queue.buffer) - 1,
                  time);
    return *queues_.take(place_of(queue), place);
  }

 private:
  [[nodiscard]] std::size_t place_of(QueueId queue) const {
    return std::size_t{queue.index} * buffers_ + queue.buffer;
  }
  [[nodiscard]] std::uint32_t depth(std::uint32_t buffer) const {
    return keeps_depths_ ? depths_[buffer] : queues_.size(buffer);
  }

  std::size_t buffers_;
  std::uint32_t capacity_;
  LinkedQueues<Packet*> queues_;
  bool keeps_depths_;
  std::vector<std::uint32_t> depths_;
  OccupancyMeter meter_;
};

/// First in, first out; a full buffer refuses. It takes 1 to 1024 buffers.
class FifoQueues : public Stateful<Block<QueuesInterface>, LimitedQueues> {
 public:
  FifoQueues(const sc_core::sc_module_name& name, const Setup& setup);

  std::uint32_t push(QueueId queue, Packet& packet, Ticks time) override;
  Taken take(QueueId queue, std::uint32_t place, Ticks time) override;
  [[nodiscard]] Packet* head(QueueId queue) const override { return state_.head(queue); }
  [[nodiscard]] std::uint32_t length(QueueId queue) const override { return state_.length(queue); }
  [[nodiscard]] bool full(std::uint32_t buffer) const override { return state_.full(buffer); }
  [[nodiscard]] const std::vector<std::uint32_t>& depths() const override { return state_.depths(); }
  [[nodiscard]] OccupancyMeter& meter() override { return state_.meter(); }

 private:
  [[gnu::cold]] void publish(const Signal& strobe, std::uint32_t buffer, Ticks time);

  Ticks period_;
  const Signal& depth_;
  const Signal& write_;
  const Signal& read_;
  const Signal& refuse_;
};

}  // namespace switchbench::models::blocks
