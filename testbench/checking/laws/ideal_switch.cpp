#include "laws/ideal_switch.hpp"

#include <algorithm>

#include <switchbench/tlm/append.hpp>

namespace switchbench::testbench {

IdealSwitch::IdealSwitch(const Contract& contract, Port outputs, std::vector<double> output_rates, Ticks slot,
                         bool may_drop, PacketTable& packet_table)
    : slotted_(contract.slotted),
      one_queue_(contract.packed_outputs),
      may_drop_(may_drop),
      outputs_(outputs),
      links_(std::int64_t{contract.copies_per_slot} * (one_queue_ ? outputs : 1)),
      plain_fanout_(slotted_ && links_ == 1 && !one_queue_ && !contract.beats ? 1 : 0),
      quick_fanout_(may_drop ? 0 : plain_fanout_),
      rates_(std::move(output_rates)),
      slot_(static_cast<std::int64_t>(slot)),
      unit_(static_cast<double>(slot)),
      packet_table_(packet_table),
      queues_(outputs),
      unsorted_(slotted_ ? 0 : outputs) {
  rates_.resize(outputs, 1);
}

void IdealSwitch::drop(const Record& record, std::uint32_t first_copy, std::uint32_t copies) {
  if (undecided_.empty()) return;
  const std::uint64_t place = PacketTable::serial(record.id) - PacketTable::serial(undecided_.front().id);
  if (place >= undecided_.size()) return;
  if (copies == record.fanout) {
    undecided_[place].fanout = 0;
    return;
  }
  for (std::uint32_t copy = first_copy; copy < first_copy + copies; ++copy) lost_.insert({record.id, copy});
}

// For an unslotted fabric. A slot's packets are generated input by input, so those for one output may be out
// of order in time. They are sorted here, and join the queue once a later slot begins.
[[gnu::always_inline]] inline void IdealSwitch::insert_sorted(const Offer& packet) {
  const auto slot = static_cast<Ticks>(slot_);
  if (packet.created - slot_start_ >= slot) slot_start_ = packet.created - packet.created % slot;
  std::vector<Offer>& packets = unsorted_[packet.output];
  if (!packets.empty() && packets.back().created < slot_start_) join_all(packets);
  Offer* place = &append_blank(packets);
  for (; place != packets.data() && place[-1].created > packet.created; --place) *place = place[-1];
  *place = packet;
}

/// Queues, in order, the offered packets whose fate is now known.
void IdealSwitch::catch_up() {
  // To bound memory, a packet that is still in the fabric after this many later offers is assumed to be
  // delivered.
  const std::size_t most = 65'536 + 16 * packet_table_.in_flight();
  const auto is_decided = [&](const Offer& packet) { return packet_table_.find(packet.id) == nullptr; };
  for (; !undecided_.empty() && (undecided_.size() > most || is_decided(undecided_.front()));
       undecided_.pop_front()) {
    const Offer& packet = undecided_.front();
    if (packet.fanout != 0) slotted_ ? join(packet) : insert_sorted(packet);
  }
  next_look_ = undecided_.size() + 256;

  if (packet_table_.in_flight() != 0) return;
  for (std::vector<Offer>& packets : unsorted_) join_all(packets);
}

/// Queues one copy, where the queue's time is in ticks, and returns its delay.
inline std::int64_t IdealSwitch::join_whole(const Offer& packet, Port queue, Port output) {
  const auto arrival = static_cast<std::int64_t>(packet.created);
  const std::int64_t duration =
      packet.length == 0 ? slot_ : static_cast<std::int64_t>(packet.length * unit_ / rates_[output]);
  return queues_.join(queue, arrival, duration) - arrival;
}

void IdealSwitch::join_all(std::vector<Offer>& packets) {
  for (const Offer& packet : packets) {
    packet.fanout == 1 && lost_.empty() && !one_queue_
        ? plain_.add(static_cast<double>(join_whole(packet, packet.output, packet.output)))
        : join(packet);
  }
  packets.clear();
}

void IdealSwitch::offer_general(const Record& record) {
  const auto packet = [&] {
    return Offer{record.id, record.created, record.length, record.output, record.fanout};
  };
  if (!may_drop_) return slotted_ ? join(packet()) : insert_sorted(packet());
  undecided_.push_back(packet());
  if (undecided_.size() >= next_look_) catch_up();
}

/// Queues each copy of the packet that was not dropped, and records the delays.
void IdealSwitch::join(const Offer& packet) {
  if (is_plain(packet.fanout)) return join_plain(packet.output, packet.created);
  const auto created = static_cast<std::int64_t>(packet.created);
  // With L links, a queue counts time in turns, L to a slot, and each copy takes one turn.
  const bool in_turns = slotted_ && links_ != 1;
  if (in_turns && created != latest_) turns_ = (latest_ = created) / slot_ * links_;
  const std::int64_t arrival = in_turns ? turns_ : created;
  // A fast path: a copy network sends most packets whole, in the slot of their arrival.
  if (one_queue_ && in_turns && lost_.empty() && queues_.free_at(0) + packet.fanout <= arrival + links_) {
    queues_.join(0, arrival, packet.fanout);
    copies_.count += packet.fanout;
    copies_.sum += packet.fanout * unit_;
    return packets_.add(unit_);
  }
  std::int64_t longest = 0;
  bool whole = true;
  for (std::uint32_t copy = 0, output = packet.output; copy < packet.fanout;
       ++copy, output = output + 1 == outputs_ ? 0 : output + 1) {
    if (!lost_.empty() && lost_.erase({packet.id, copy}) != 0) {
      whole = false;
      continue;
    }
    std::int64_t delay = 0;
    const Port queue = one_queue_ ? 0 : output;
    if (in_turns) {
      const std::int64_t turns = queues_.join(queue, arrival, 1) - arrival;
      delay = turns <= links_ ? slot_ : (turns + links_ - 1) / links_ * slot_;
    } else {
      delay = join_whole(packet, queue, output);
    }
    longest = std::max(longest, delay);
    copies_.add(static_cast<double>(delay));
  }
  if (whole) packets_.add(static_cast<double>(longest));
}

}  // namespace switchbench::testbench
