#pragma once

#include <any>
#include <memory>
#include <string>
#include <vector>

#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/models/receiver_pace.hpp>
#include <switchbench/models/slotted_fabric.hpp>

namespace switchbench::models {

/// Takes a fabric through the steps of a run outside SystemC's time, on states that it can save and return
/// to. The fabric cannot be simulated afterwards.
class Rehearsal {
 public:
  /// Why `fabric`, or the core behind its links, cannot be rehearsed; empty if it can.
  [[nodiscard]] static std::string obstacle(const Fabric& fabric);

  /// Once elaboration has ended.
  explicit Rehearsal(SlottedFabric& fabric);
  /// With the links whose core it is, and slow receivers. Either may be absent.
  Rehearsal(SlottedFabric& fabric, LinkedFabric* links, std::optional<ReceiverPace> receivers);
  ~Rehearsal();

  /// A packet for the next slot, which waits at its input as long as it must. Its tag may be filled in
  /// further.
  PacketTag& offer(Port input, Port output, std::uint32_t fanout, Ticks accepted) {
    Level& level = levels_[depth_];
    if (level.free == nullptr) level.grow();
    Held& packet = *std::exchange(level.free, static_cast<Held*>(level.free->next));
    packet.tag = {++offered_, accepted, accepted, 0, static_cast<std::uint16_t>(fanout), 0};
    packet.input = static_cast<std::uint16_t>(input);
    packet.output = static_cast<std::uint16_t>(output);
    packet.copies = packet.tag.fanout;
    packet.depth = depth_;
    packet.lost = false;
    arrivals_.push_back(&packet);
    return packet.tag;
  }
  /// Returns the input of each packet that lost its first copy in this slot.
  const std::vector<Port>& decide(Slots slot);

  [[nodiscard]] double pressure(const Outlook& outlook) const { return fabric_.pressure(outlook); }
  [[nodiscard]] std::uint64_t queued_copies() const { return fabric_.queued_copies(); }
  /// Those that have not reached the fabric's queues.
  [[nodiscard]] std::uint64_t waiting_copies() const;

  /// Puts the present state on a stack.
  void save();
  /// Returns to the state on top, to go on from it with other lots.
  void branch(std::uint64_t salt);
  /// Returns to it as it was, and takes it off.
  void resume();

 private:
  friend class SlottedFabric;

  struct Held : Packet {
    std::uint32_t depth = 0;
    bool lost = false;
  };
  /// What belongs to the path that runs with so many states on the stack. A path frees only its own packets,
  /// because the saved states still point to the others.
  struct Level {
    std::vector<std::unique_ptr<Held>> packets;
    std::size_t used = 0;
    Held* free = nullptr;
    std::vector<Held*> lost_from_below;
    std::vector<std::any> start;

    void grow();
  };
  struct Ends;

  void drop(Packet& packet, std::uint32_t copies);
  void lose(Packet& packet, std::uint32_t copies);
  void release(Packet& packet, std::uint32_t copies);
  void step_ends(Slots slot);
  void rewind();

  SlottedFabric& fabric_;
  std::unique_ptr<Ends> ends_;               // null without links or slow receivers
  std::vector<blocks::Interface*> keepers_;  // of the state
  std::vector<blocks::Interface*> drawers_;  // of lots: those, and the blocks inside them
  std::vector<Level> levels_;
  std::uint32_t depth_ = 0;
  std::uint64_t offered_ = 0;
  std::vector<Packet*> arrivals_;
  std::vector<SlotRecord::Cell> departures_;
  std::vector<Port> losers_;
};

}  // namespace switchbench::models
