#pragma once

#include <any>
#include <memory>
#include <string>
#include <vector>

#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/models/receiver_pace.hpp>
#include <switchbench/models/slotted_fabric.hpp>

namespace switchbench::models {

/// Steps a fabric slot by slot outside SystemC's scheduler, with a stack of checkpoints to return to.
/// Rare-event splitting uses it to run many futures from one state. The fabric cannot be simulated normally
/// afterwards.
class FabricStepper {
 public:
  /// Why `fabric`, or the core behind its links, cannot be stepped like this; empty if it can.
  [[nodiscard]] static std::string obstacle(const Fabric& fabric);

  /// Construct it after elaboration has ended.
  explicit FabricStepper(SlottedFabric& fabric);
  /// Also steps the `links` in front of the fabric and the slow `receivers` behind it. Either may be absent.
  FabricStepper(SlottedFabric& fabric, LinkedFabric* links, std::optional<ReceiverPace> receivers);
  ~FabricStepper();

  /// Offers a packet for the next slot; it waits at its input as long as it must. Returns its tag, for the
  /// caller to fill in further.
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
  /// Runs one slot. Returns the input of each packet that lost a copy for the first time in it.
  const std::vector<Port>& decide(Slots slot);

  [[nodiscard]] double pressure(const Outlook& outlook) const { return fabric_.pressure(outlook); }
  [[nodiscard]] std::uint64_t queued_copies() const { return fabric_.queued_copies(); }
  /// The copies that have not yet reached the fabric's queues.
  [[nodiscard]] std::uint64_t waiting_copies() const;

  /// Pushes the present state on the stack.
  void save();
  /// Restores the state on top of the stack, and reseeds the random generators with `salt`.
  void branch(std::uint64_t salt);
  /// Restores the state on top of the stack exactly, and pops it.
  void resume();

 private:
  friend class SlottedFabric;

  struct Held : Packet {
    std::uint32_t depth = 0;
    bool lost = false;
  };
  /// The packets and saved state of the path at one depth of the stack. A path frees only its own packets,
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
  std::unique_ptr<Ends> ends_;                       // null without links or slow receivers
  std::vector<blocks::Interface*> saved_blocks_;     // what is saved and restored
  std::vector<blocks::Interface*> reseeded_blocks_;  // those, and the blocks inside them
  std::vector<Level> levels_;
  std::uint32_t depth_ = 0;
  std::uint64_t offered_ = 0;
  std::vector<Packet*> arrivals_;
  std::vector<SlotRecord::Cell> departures_;
  std::vector<Port> losers_;
};

}  // namespace switchbench::models
