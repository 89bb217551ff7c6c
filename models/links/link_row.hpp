#pragma once

#include <deque>
#include <unordered_map>

#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/linked_fabric.hpp>

#include "links/calendar.hpp"

namespace switchbench::models::links {

/// A link for each input: its sender's queues, its line and cable, and the credits or pauses that come back.
/// It is a plain value, which takes a step at the start of each slot.
class LinkRow {
 public:
  using Totals = LinkedFabric::Totals;

  /// What one step did.
  struct Step {
    std::vector<Port> senders;     ///< That began a packet.
    std::vector<Packet*> entered;  ///< The fabric, in input order.
    std::vector<Packet*> dropped;  ///< For want of headroom.
  };

  /// One class at one sender, as the last step left it.
  struct Sender {
    std::uint64_t waiting;  ///< Packets.
    std::uint32_t credits;
    bool stopped;  ///< In that step, by a pause or for want of credits.
  };

  LinkRow(const FabricConfig& fabric, const LinkConfig& config);

  [[nodiscard]] const LinkConfig& config() const { return config_; }
  [[nodiscard]] const Totals& totals(std::uint32_t traffic_class) const { return totals_.at(traffic_class); }
  [[nodiscard]] Sender sender(Port input, std::uint32_t traffic_class) const {
    const std::uint32_t lane = lane_of(input, traffic_class);
    return {waiting_.size(lane), lanes_[lane].credits, lanes_[lane].stopped_until > slot_};
  }
  [[nodiscard]] std::uint64_t copies() const { return copies_; }
  /// Those that were left after each step, summed.
  [[nodiscard]] std::uint64_t copy_slots() const { return copy_slots_; }
  [[nodiscard]] bool is_idle() const { return copies_ == 0 && lanes_pausing_ == 0 && messages_.empty(); }
  [[nodiscard]] bool has_waiting(Port input, const PacketTag& tag) const {
    return waiting_.size(lane_of(input, classes_.of(tag))) != 0;
  }
  /// Whether there are too few credits for the packet ever to go.
  [[nodiscard]] bool can_never_send(const Packet& packet) const {
    return config_.control[classes_.of(packet.tag)] == FlowControl::credit &&
           sizes_.cells(packet.tag) > config_.credits;
  }

  /// See ClassGate.
  [[nodiscard]] std::uint32_t stopped_classes(Port input, const std::vector<const Packet*>& under_way) const;

  /// Queues a packet at its sender, from the time at which it was `accepted`.
  void offer(Packet& packet);
  void step(Slots slot, Step& done);
  /// So many of a packet's copies have left the fabric, as the links learn in `slot`.
  void release(const PacketTag& tag, Port output, std::uint32_t copies, Slots slot);

 private:
  static constexpr std::uint64_t never = ~std::uint64_t{0};

  /// One class of one link.
  struct Lane {
    // At the sender.
    std::uint32_t credits = 0;
    std::uint64_t wanted = 0;  ///< Credits, by the packets that wait.
    std::uint64_t stopped_until =
        0;             ///< The slot after the last in which it was stopped; `never` in a pause.
    Port culprit = 0;  ///< The output that had most of its cells when that stop began.
    // At the fabric.
    std::uint32_t held = 0;
    bool pausing = false;
    std::vector<std::int64_t> held_by_output;
  };
  struct Line {
    Ticks free_at = 0;
    std::uint64_t free_in = 0;  ///< That slot.
    std::uint32_t waiting = 0;  ///< A bit for each class that has a packet.
  };
  struct Waiting {
    Packet* packet;
    Ticks since;
  };
  struct OnCable {
    Packet* packet;
    Ticks since;
    std::uint64_t due;  ///< The slot in which it comes off.
  };
  /// A packet holds its cell until its last copy has left.
  struct Multicast {
    std::uint32_t copies;
    Port output;
  };
  /// On its way back to a sender: credits or, with none, whether to pause.
  struct Message {
    std::uint64_t due;
    std::uint32_t lane;
    std::uint32_t credits;
    bool pause;
  };

  [[nodiscard]] std::uint32_t lane_of(Port input, std::uint32_t traffic_class) const {
    return input * classes_.count + traffic_class;
  }
  [[nodiscard]] bool is_stopped(std::uint32_t lane, std::uint32_t traffic_class) const;
  void begin_stop(Lane& own);
  void hear(const Message& message);
  void note_lack_of_credits(std::uint32_t traffic_class);
  void send(Port input, Step& done);
  void deliver(Port input, Step& done);
  void signal_pause(std::uint32_t lane);

  LinkConfig config_;
  Classes classes_;
  PacketSizes sizes_;
  bool cut_through_;
  bool only_orders_;  // Without delay, lines or flow control, a sender is just the queue behind a register.
  Ticks slot_ticks_;
  Ticks period_;

  std::vector<Line> lines_;
  std::vector<Lane> lanes_;
  blocks::LinkedQueues<Waiting> waiting_;  // by lane
  blocks::LinkedQueues<OnCable> cables_;   // by input
  Calendar sends_;                         // when a line is free for a packet that may go
  Calendar deliveries_;
  std::vector<std::uint32_t> changed_;  // lanes with pause, since the last slot
  std::deque<Message> messages_;
  std::unordered_map<std::uint64_t, Multicast> multicasts_;  // by id, of the classes with flow control
  std::vector<Totals> totals_;
  std::uint64_t copies_ = 0;
  std::uint64_t copy_slots_ = 0;
  std::uint64_t lanes_pausing_ = 0;
  std::uint64_t slot_ = 0;
};

}  // namespace switchbench::models::links
