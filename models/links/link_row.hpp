#pragma once

#include <unordered_map>

#include <switchbench/models/blocks/class_scheduler.hpp>
#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/linked_fabric.hpp>

#include "links/input_accounts.hpp"
#include "links/timing_wheel.hpp"

namespace switchbench::models::links {

/// The link at each input: the sender's queues, the line and cable, the input buffer, and the credits or
/// pauses that come back.
///
/// It is a copyable value with no SystemC process, and is stepped at the start of each slot. Within the slot
/// each link handles its events at their exact ticks, so line timing is independent of the core's clock.
class LinkRow {
 public:
  using Totals = LinkedFabric::Totals;

  /// What one step did.
  struct Step {
    std::vector<Port> senders;  ///< Those that began a packet; only with `holds_back`.
    LinkRecord record;
    std::vector<Packet*> entered;  ///< The packets that enter the core, in input order.
  };

  /// One class at one sender, as the last step left it.
  struct Sender {
    std::uint64_t waiting;  ///< Packets.
    Ticks since;            ///< When the first of them was offered.
    std::uint32_t credits;
    bool stopped;  ///< In that step, by a pause or for want of credits.
  };

  LinkRow(const FabricConfig& fabric, const LinkConfig& config);

  [[nodiscard]] const LinkConfig& config() const { return config_; }
  [[nodiscard]] const Totals& totals(std::uint32_t traffic_class) const { return totals_.at(traffic_class); }
  [[nodiscard]] Sender sender(Port input, std::uint32_t traffic_class) const {
    const std::uint32_t lane = lane_of(input, traffic_class);
    return {waiting_.size(lane), waiting_.front(lane).since, lanes_[lane].credits,
            lanes_[lane].stopped_until > slot_};
  }
  [[nodiscard]] std::uint64_t copies() const { return copies_; }
  /// The sum of `copies()` after each step.
  [[nodiscard]] std::uint64_t copy_slots() const { return copy_slots_; }
  [[nodiscard]] bool is_idle() const { return copies_ == 0 && lanes_pausing_ == 0 && messages_ == 0; }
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
  /// Frees `copies` of a packet's copies, which have left the fabric. The links learn of it in `slot`.
  void release(const PacketTag& tag, Port output, std::uint32_t copies, Slots slot);
  /// Records the frames that the outputs have begun, since a pause frame must wait for them.
  void note_frames(const std::vector<SlotRecord::Frame>& begun);
  [[nodiscard]] bool has_flow_control() const { return (credit_classes_ | paused_classes_) != 0; }
  [[nodiscard]] bool needs_frames() const { return has_lines_ && paused_classes_ != 0; }

 private:
  static constexpr std::uint64_t never = ~std::uint64_t{0};

  /// One class of one link.
  struct Lane {
    // At the sender.
    std::uint32_t credits = 0;
    Port culprit = 0;          ///< The output that held most of the lane's cells when it last stopped.
    std::uint64_t wanted = 0;  ///< The credits that the waiting packets need.
    /// The slot after the last in which it was stopped; `never` in a pause.
    std::uint64_t stopped_until = 0;
    // At the fabric.
    bool pausing = false;
  };
  struct alignas(64) Link {
    Ticks free_at = 0;
    Ticks acts_at = never;       ///< When the sender may next have something to do.
    Ticks hears_at = never;      ///< When the next credit or pause reaches the sender.
    Ticks arrives_at = never;    ///< When the first packet on the cable is due.
    Ticks enters_at = never;     ///< When the first packet in the buffer enters the core.
    Ticks core_free_at = 0;      ///< When the core will have taken all that has arrived.
    std::uint32_t buffered = 0;  ///< Cells in the input buffer.
    std::uint32_t waiting = 0;   ///< A bit mask of the classes that have a packet.
    std::uint32_t paused = 0;    ///< A bit mask of the classes that the sender has paused.
    std::uint32_t frames = 0;    ///< How many frames the port's output has begun.
  };

  // The front of an empty queue is a default entry, whose `due` is `never`.
  struct Waiting {
    Packet* packet;
    Ticks since;
  };
  struct OnCable {
    Packet* packet = nullptr;
    Ticks since = 0;
    Ticks first_bit = 0;  ///< When the first and last bits reach the input.
    Ticks last_bit = 0;
    Ticks due = never;  ///< The last tick of the packet or, if it is cut through, of its first cell.
  };
  struct Buffered {
    Packet* packet = nullptr;
    Ticks since = 0;
    Ticks due = never;
  };
  /// Credits or a pause, on the way back to a sender.
  struct Message {
    Ticks due = never;
    std::uint32_t traffic_class = 0;
    std::uint32_t amount = 0;  ///< Credits or, of a pause, 1 to begin and 0 to end.
  };
  struct Frame {
    Ticks begin = 0;
    Ticks end = 0;
  };
  /// A packet holds its cell until its last copy has left.
  struct Multicast {
    std::uint32_t copies;
    Port output;
  };

  [[nodiscard]] std::uint32_t lane_of(Port input, std::uint32_t traffic_class) const {
    return input * classes_.count + traffic_class;
  }
  [[nodiscard]] bool lacks_credits(std::uint32_t lane) const;
  [[nodiscard]] std::uint32_t choose(Port input, std::uint32_t open);
  void post(blocks::LinkedQueues<Message>& way, Port input, const Message& message);
  void hear(Port input, Ticks time);
  void act(Port input, Step& done);
  void note_lack_of_credits(std::uint32_t traffic_class);
  void advance(Port input, Step& done);
  void send(Port input, std::uint32_t traffic_class, Ticks time);
  [[nodiscard]] bool admit(const Packet& packet, Ticks time);
  void arrive(Port input, Step& done);
  void enter(Port input, Step& done);
  void signal_pause(std::uint32_t lane, Ticks time);

  LinkConfig config_;
  Classes classes_;
  PacketSizes sizes_;
  blocks::ClassOrder order_;
  bool has_lines_;
  bool cut_through_;
  bool only_orders_;  // Without delay, lines or flow control, a sender is just the queue behind a register.
  std::uint32_t credit_classes_ = 0;  // a bit each
  std::uint32_t paused_classes_ = 0;
  Ticks slot_ticks_;
  Ticks period_;

  std::vector<Ticks> delays_;  // by input
  std::vector<Link> links_;
  std::vector<blocks::Round> rounds_;  // by input
  std::vector<Lane> lanes_;
  InputAccounts accounts_;
  blocks::LinkedQueues<Waiting> waiting_;  // by lane
  blocks::LinkedQueues<OnCable> cables_;   // by input, as are the next three
  blocks::LinkedQueues<Buffered> buffers_;
  blocks::LinkedQueues<Message> credits_;
  blocks::LinkedQueues<Message> pauses_;
  std::uint32_t kept_frames_;  // a power of two, more than an output's FIFO can hold
  std::vector<Frame> frames_;  // by port, a ring of the latest outgoing frames
  TimingWheel wheel_;
  std::vector<std::uint32_t> relieved_;                      // pausing lanes that a packet has left
  std::unordered_map<std::uint64_t, Multicast> multicasts_;  // by id, of the classes that are counted
  std::vector<Totals> totals_;
  std::uint64_t copies_ = 0;
  std::uint64_t copy_slots_ = 0;
  std::uint64_t lanes_pausing_ = 0;
  std::uint64_t messages_ = 0;
  std::uint64_t slot_ = 0;
  Ticks start_ = 0;  // the first tick of `slot_`
};

}  // namespace switchbench::models::links
