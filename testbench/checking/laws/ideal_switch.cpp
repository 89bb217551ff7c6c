#include "laws/ideal_switch.hpp"

#include <algorithm>

namespace switchbench::testbench {

IdealSwitch::IdealSwitch(const Contract& contract, Port outputs, std::vector<double> output_rates, Ticks slot,
                         bool may_drop, PacketBook& book)
    : slotted_(contract.slotted),
      one_queue_(contract.packed_outputs),
      may_drop_(may_drop),
      outputs_(outputs),
      links_(std::int64_t{contract.copies_per_slot} * (one_queue_ ? outputs : 1)),
      rates_(std::move(output_rates)),
      slot_(static_cast<std::int64_t>(slot)),
      unit_(static_cast<double>(slot)),
      book_(book),
      queues_(outputs) {
  rates_.resize(outputs, 1);
}

void IdealSwitch::drop(const Record& record, std::uint32_t first_copy, std::uint32_t copies) {
  if (undecided_.empty()) return;
  const std::uint64_t place = PacketBook::serial(record.id) - PacketBook::serial(undecided_.front().id);
  if (place >= undecided_.size()) return;
  if (copies == record.fanout) {
    undecided_[place].fanout = 0;
    return;
  }
  for (std::uint32_t copy = first_copy; copy < first_copy + copies; ++copy) lost_.insert({record.id, copy});
}

void IdealSwitch::catch_up() {
  // So that memory follows the backlog, a packet that so many have passed is taken to be on its way out.
  const std::size_t most = 65'536 + 16 * book_.in_flight();
  const auto is_decided = [&](const Offer& packet) { return !may_drop_ || book_.find(packet.id) == nullptr; };
  for (; !undecided_.empty() && (undecided_.size() > most || is_decided(undecided_.front()));
       undecided_.pop_front()) {
    if (undecided_.front().fanout != 0) due_.push_back(undecided_.front());
  }
  next_look_ = undecided_.size() + 256;

  auto end = due_.end();
  if (!slotted_ && !due_.empty()) {
    // A slot's packets are made input by input, and more of the last slot's may follow.
    std::stable_sort(due_.begin(), end,
                     [](const Offer& one, const Offer& other) { return one.created < other.created; });
    const Ticks last_slot = due_.back().created - due_.back().created % static_cast<Ticks>(slot_);
    if (book_.in_flight() != 0)
      end =
          std::partition_point(due_.begin(), end, [&](const Offer& one) { return one.created < last_slot; });
  }
  std::for_each(due_.begin(), end, [this](const Offer& packet) { join(packet); });
  due_.erase(due_.begin(), end);
}

void IdealSwitch::join_slowly(const Offer& packet) {
  const auto created = static_cast<std::int64_t>(packet.created);
  // With several links, the queue's time runs in turns of a link.
  const std::int64_t arrival = slotted_ ? created / slot_ * links_ : created;
  std::int64_t longest = 0;
  bool whole = true;
  for (std::uint32_t copy = 0, output = packet.output; copy < packet.fanout;
       ++copy, output = output + 1 == outputs_ ? 0 : output + 1) {
    if (!lost_.empty() && lost_.erase({packet.id, copy}) != 0) {
      whole = false;
      continue;
    }
    std::int64_t delay = 0;
    if (slotted_) {
      const std::int64_t turns = queues_.join(one_queue_ ? 0 : output, arrival, 1) - arrival;
      delay = slot_ * (links_ == 1 ? turns : turns <= links_ ? 1 : (turns + links_ - 1) / links_);
    } else {
      delay =
          queues_.join(output, arrival, static_cast<std::int64_t>(packet.length * unit_ / rates_[output])) -
          arrival;
    }
    longest = std::max(longest, delay);
    ++copies_;
    copy_time_ += static_cast<double>(delay);
  }
  if (!whole) return;
  ++packets_;
  packet_time_ += static_cast<double>(longest);
}

}  // namespace switchbench::testbench
