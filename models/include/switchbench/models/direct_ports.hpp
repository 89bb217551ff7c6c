#pragma once

#include <vector>

#include <switchbench/models/slot_record.hpp>

namespace switchbench::models {

/// A fabric's ports for a peer that can pass a slot's packets in one call, and without a copy. The
/// cycles are those of the sockets, which the peer then leaves unused.
class DirectPorts {
 public:
  /// A receiver that is always ready.
  class Receiver {
   public:
    /// The copies that leave at `time`, which may be a little ahead. Their packets are only lent.
    virtual void take(const std::vector<SlotRecord::Cell>& copies, Ticks time) = 0;

   protected:
    ~Receiver() = default;
  };

  /// Where the packets for `offer` come from.
  [[nodiscard]] virtual PacketPool& pool() = 0;
  /// Whether the fabric can carry so many copies or cells.
  [[nodiscard]] virtual bool takes(const PacketTag& tag) const = 0;
  /// Whether an input that gets a packet a slot may keep one waiting, which only its socket would show.
  [[nodiscard]] virtual bool may_stall() const { return true; }
  /// Takes packets that it can carry, for outputs that it has, and empties the list. A slotted fabric's are
  /// `accepted` by now. Each waits at its input for as long as it must.
  virtual void offer(std::vector<Packet*>& packets) = 0;
  virtual void deliver_to(Receiver& receiver) = 0;

 protected:
  ~DirectPorts() = default;
};

}  // namespace switchbench::models
