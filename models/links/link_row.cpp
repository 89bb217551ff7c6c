#include "links/link_row.hpp"

#include <algorithm>

#include "common/bits.hpp"

namespace switchbench::models::links {

LinkRow::LinkRow(const FabricConfig& fabric, const LinkConfig& config)
    : config_(config),
      classes_(fabric.classes),
      sizes_(fabric.lines, fabric.clock),
      cut_through_(fabric.lines ? fabric.lines->cut_through : config.cut_through),
      only_orders_(config.delay == Slots(0) && !fabric.lines && config.control == LinkConfig().control),
      slot_ticks_(fabric.clock.ticks(Slots(1))),
      period_(fabric.clock.period.value()),
      lines_(fabric.inputs),
      lanes_(std::size_t{fabric.inputs} * classes_.count),
      waiting_(lanes_.size()),
      cables_(fabric.inputs),
      sends_(fabric.inputs),
      deliveries_(fabric.inputs),
      totals_(classes_.count) {
  for (std::size_t index = 0; index < lanes_.size(); ++index) {
    lanes_[index].credits = config.credits;
    if (config.control[index % classes_.count] != FlowControl::none)
      lanes_[index].held_by_output.resize(fabric.outputs);
  }
}

void LinkRow::offer(Packet& packet) {
  const std::uint32_t traffic_class = classes_.of(packet.tag);
  Line& line = lines_[packet.input];
  packet.tag.link = packet.input;
  if (packet.tag.bytes == 0) packet.tag.bytes = static_cast<std::uint16_t>(packet.size());
  waiting_.push_back(lane_of(packet.input, traffic_class), {&packet, packet.tag.accepted});
  if (config_.control[traffic_class] == FlowControl::credit)
    lanes_[lane_of(packet.input, traffic_class)].wanted += sizes_.cells(packet.tag);
  sends_.set(packet.input, line.free_in);
  line.waiting |= 1U << traffic_class;
  copies_ += packet.tag.fanout;
}

std::uint32_t LinkRow::stopped_classes(Port input, const std::vector<const Packet*>& under_way) const {
  std::array<std::uint64_t, max_classes> coming{};
  for (const Packet* packet : under_way) coming[classes_.of(packet->tag)] += sizes_.cells(packet->tag);
  std::uint32_t stopped = 0;
  for (std::uint32_t index = 0; index < classes_.count; ++index) {
    const Lane& own = lanes_[lane_of(input, index)];
    const bool stops = config_.control[index] == FlowControl::credit
                           ? own.wanted + coming[index] >= own.credits
                           : own.stopped_until == never;
    // The last lane has the classes beyond it too.
    if (stops) stopped |= (index + 1 == classes_.count ? ~0U : 1U) << index;
  }
  return stopped;
}

void LinkRow::release(const PacketTag& tag, Port output, std::uint32_t copies, Slots slot) {
  const std::uint32_t traffic_class = classes_.of(tag);
  if (config_.control[traffic_class] == FlowControl::none) return;
  if (const auto found = multicasts_.empty() ? multicasts_.end() : multicasts_.find(tag.id);
      found != multicasts_.end()) {
    if ((found->second.copies -= copies) != 0) return;
    output = found->second.output;
    multicasts_.erase(found);
  }
  const std::uint32_t lane = lane_of(tag.link, traffic_class);
  Lane& own = lanes_[lane];
  const std::uint32_t cells = sizes_.cells(tag);
  own.held -= cells;
  own.held_by_output[output] -= cells;
  if (config_.control[traffic_class] == FlowControl::credit) {
    messages_.push_back({(slot + config_.delay).count(), lane, cells, false});
  } else if (own.pausing) {
    changed_.push_back(lane);
  }
}

inline bool LinkRow::is_stopped(std::uint32_t lane, std::uint32_t traffic_class) const {
  if (config_.control[traffic_class] != FlowControl::credit) return lanes_[lane].stopped_until == never;
  return waiting_.size(lane) != 0 && sizes_.cells(waiting_.front(lane).packet->tag) > lanes_[lane].credits;
}

void LinkRow::begin_stop(Lane& own) {
  const auto& held = own.held_by_output;
  own.culprit = static_cast<Port>(std::max_element(held.begin(), held.end()) - held.begin());
}

void LinkRow::hear(const Message& message) {
  const Port input = message.lane / classes_.count;
  Lane& own = lanes_[message.lane];
  if (lines_[input].waiting != 0) sends_.set(input, lines_[input].free_in);
  own.credits += message.credits;
  if (message.credits != 0) return;
  Port& stopped = totals_[message.lane % classes_.count].stopped_now;
  message.pause ? ++stopped : --stopped;
  own.stopped_until = message.pause ? never : slot_;
  if (message.pause) begin_stop(own);
}

void LinkRow::note_lack_of_credits(std::uint32_t traffic_class) {
  Totals& totals = totals_[traffic_class];
  totals.stopped_now = 0;
  for (std::uint32_t lane = traffic_class; lane < lanes_.size(); lane += classes_.count) {
    if (!is_stopped(lane, traffic_class)) continue;
    ++totals.stopped_now;
    if (std::exchange(lanes_[lane].stopped_until, slot_ + 1) != slot_) begin_stop(lanes_[lane]);
  }
}

/// A class that is stopped is looked at again when a message comes.
[[gnu::always_inline]] inline void LinkRow::send(Port input, Step& done) {
  Line& line = lines_[input];
  const Ticks slot_start = slot_ * slot_ticks_;
  for (std::uint32_t rest = line.waiting; rest != 0; rest &= rest - 1) {
    const std::uint32_t traffic_class = lowest_bit(rest);
    const std::uint32_t lane = lane_of(input, traffic_class);
    if (waiting_.front(lane).since > slot_start + 1) {
      sends_.set(input, line.free_in);
      continue;
    }
    if (is_stopped(lane, traffic_class)) continue;
    Lane& own = lanes_[lane];
    const auto [packet, since] = waiting_.take(lane);
    line.waiting &= ~(std::uint32_t{waiting_.size(lane) == 0} << traffic_class);
    if (config_.control[traffic_class] == FlowControl::credit) {
      own.credits -= sizes_.cells(packet->tag);
      own.wanted -= sizes_.cells(packet->tag);
    }
    if (own.stopped_until * slot_ticks_ > since && packet->output != own.culprit) {
      ++totals_[traffic_class].victims;
      totals_[traffic_class].victim_slots += slot_ - since / slot_ticks_;
    }
    const Ticks start = std::max(line.free_at, slot_start);
    line.free_at = start + sizes_.port_time(packet->tag);
    const std::uint64_t due =
        ((cut_through_ ? start + slot_ticks_ : line.free_at) - 1) / slot_ticks_ + config_.delay.count();
    if (cables_.push_back(input, {packet, since, due}) == 1) deliveries_.set(input, due);
    line.free_in = line.free_at / slot_ticks_;
    if (line.waiting != 0) sends_.set(input, line.free_in);
    done.senders.push_back(input);
    return;
  }
}

[[gnu::always_inline]] inline void LinkRow::deliver(Port input, Step& done) {
  const OnCable arriving = cables_.take(input);
  Packet& packet = *arriving.packet;
  if (cables_.size(input) != 0) deliveries_.set(input, cables_.front(input).due);
  copies_ -= packet.tag.fanout;
  const Ticks start = slot_ * slot_ticks_;
  // A packet that has waited behind a register enters it at the decision before.
  packet.tag.accepted = only_orders_ && classes_.count > 1 && arriving.since < start
                            ? start - slot_ticks_ + period_
                            : start + 1;
  const std::uint32_t traffic_class = classes_.of(packet.tag);
  if (config_.control[traffic_class] == FlowControl::none) return done.entered.push_back(&packet);

  const std::uint32_t lane = lane_of(input, traffic_class);
  Lane& own = lanes_[lane];
  const std::uint32_t cells = sizes_.cells(packet.tag);
  if (own.held + cells > config_.limit(traffic_class)) return done.dropped.push_back(&packet);
  own.held += cells;
  own.held_by_output[packet.output] += cells;
  if (packet.tag.fanout > 1) multicasts_[packet.tag.id] = {packet.tag.fanout, packet.output};
  if (config_.control[traffic_class] == FlowControl::pause && own.held > config_.pause_above)
    changed_.push_back(lane);
  done.entered.push_back(&packet);
}

void LinkRow::signal_pause(std::uint32_t lane) {
  Lane& own = lanes_[lane];
  if (own.pausing ? own.held >= config_.resume_below : own.held <= config_.pause_above) return;
  own.pausing = !own.pausing;
  own.pausing ? ++lanes_pausing_ : --lanes_pausing_;
  messages_.push_back({slot_ + 1 + config_.delay.count(), lane, 0, own.pausing});
}

void LinkRow::step(Slots slot, Step& done) {
  slot_ = slot.count();
  done.senders.clear();
  done.entered.clear();
  done.dropped.clear();
  for (; !messages_.empty() && messages_.front().due <= slot_; messages_.pop_front()) hear(messages_.front());
  for (std::uint32_t traffic_class = 0; traffic_class < classes_.count; ++traffic_class) {
    if (config_.control[traffic_class] == FlowControl::credit) note_lack_of_credits(traffic_class);
    totals_[traffic_class].stopped_slots += totals_[traffic_class].stopped_now;
  }
  sends_.turn_to(slot_, [&](Port input) { send(input, done); });
  deliveries_.turn_to(slot_, [&](Port input) { deliver(input, done); });
  for (const std::uint32_t lane : changed_) signal_pause(lane);
  changed_.clear();
  copy_slots_ += copies_;
}

}  // namespace switchbench::models::links
