#pragma once

#include <vector>

#include <switchbench/models/slot_record.hpp>

namespace switchbench::models {

/// A faster alternative to a fabric's sockets, which passes a slot's packets in one call and without copying.
/// The timing is the same as through the sockets, which then stay unused.
class DirectPorts {
 public:
  /// A receiver that is always ready.
  class Receiver {
   public:
    /// Receives the copies that leave at `time`, which may be slightly in the future. Their packets are valid
    /// only during the call.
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
  /// Takes all of `packets`, which it must be able to carry, and empties the list. For a slotted fabric,
  /// their `accepted` times must not be in the future. Each waits at its input for as long as it must.
  virtual void offer(std::vector<Packet*>& packets) = 0;
  virtual void deliver_to(Receiver& receiver) = 0;

 protected:
  ~DirectPorts() = default;
};

}  // namespace switchbench::models
