#include "links/link_row.hpp"

#include <algorithm>

#include <switchbench/tlm/append.hpp>

#include "common/bits.hpp"

namespace switchbench::models::links {

LinkRow::LinkRow(const FabricConfig& fabric, const LinkConfig& config)
    : config_(config),
      classes_(fabric.classes),
      sizes_(fabric.lines, fabric.clock),
      order_(fabric.classes, fabric.lines ? fabric.lines->cell_bytes : 1),
      has_lines_(fabric.lines),
      cut_through_(fabric.lines ? fabric.lines->cut_through : config.cut_through),
      only_orders_(!fabric.lines && config.control == LinkConfig().control),
      slot_ticks_(fabric.clock.ticks(Slots(1))),
      period_(fabric.clock.period.value()),
      links_(fabric.inputs),
      rounds_(fabric.inputs),
      lanes_(std::size_t{fabric.inputs} * classes_.count, {config.credits}),
      accounts_(config, fabric.inputs, fabric.outputs, classes_.count),
      waiting_(lanes_.size()),
      cables_(fabric.inputs),
      buffers_(fabric.inputs),
      credits_(fabric.inputs),
      pauses_(fabric.inputs),
      kept_frames_(fabric.lines
                       ? 1U << levels_for(static_cast<std::uint32_t>(fabric.lines->output_lead.count()) + 4)
                       : 0),
      frames_(std::size_t{fabric.inputs} * kept_frames_),
      wheel_(fabric.inputs),
      totals_(classes_.count) {
  for (Port input = 0; input < fabric.inputs; ++input)
    only_orders_ &= delays_.emplace_back(config.delay_at(input, fabric.clock)) < slot_ticks_;
  for (std::uint32_t index = 0; index < classes_.count; ++index) {
    credit_classes_ |= std::uint32_t{config.control[index] == FlowControl::credit} << index;
    paused_classes_ |= std::uint32_t{config.control[index] == FlowControl::pause} << index;
  }
}

void LinkRow::offer(Packet& packet) {
  const std::uint32_t traffic_class = classes_.of(packet.tag);
  Link& link = links_[packet.input];
  packet.tag.link = packet.input;
  if (packet.tag.bytes == 0) packet.tag.bytes = static_cast<std::uint16_t>(packet.size());
  waiting_.push_back(lane_of(packet.input, traffic_class), {&packet, packet.tag.accepted});
  if (config_.control[traffic_class] == FlowControl::credit)
    lanes_[lane_of(packet.input, traffic_class)].wanted += sizes_.cells(packet.tag);
  link.acts_at = std::min(link.acts_at, link.free_at);
  wheel_.schedule(packet.input, link.free_at / slot_ticks_);
  link.waiting |= 1U << traffic_class;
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
    // Classes beyond the last lane share that lane.
    if (stops) stopped |= (index + 1 == classes_.count ? ~0U : 1U) << index;
  }
  return stopped;
}

void LinkRow::release(const PacketTag& tag, Port output, std::uint32_t copies, Slots slot) {
  const std::uint32_t traffic_class = classes_.of(tag);
  if (!accounts_.counts(config_.control[traffic_class])) return;
  if (const auto found = multicasts_.empty() ? multicasts_.end() : multicasts_.find(tag.id);
      found != multicasts_.end()) {
    if ((found->second.copies -= copies) != 0) return;
    output = found->second.output;
    multicasts_.erase(found);
  }
  const std::uint32_t lane = lane_of(tag.link, traffic_class);
  const std::uint32_t cells = sizes_.cells(tag);
  accounts_.release(lane, output, cells);
  if (config_.control[traffic_class] == FlowControl::credit)
    post(credits_, tag.link, {slot.count() * slot_ticks_ + delays_[tag.link], traffic_class, cells});
  if (lanes_[lane].pausing) relieved_.push_back(lane);
}

void LinkRow::note_frames(const std::vector<SlotRecord::Frame>& begun) {
  for (const auto& [packet, port, first_bit] : begun) {
    if (port >= links_.size()) continue;
    frames_[port * kept_frames_ + (links_[port].frames++ & (kept_frames_ - 1))] = {
        first_bit, first_bit + sizes_.line_time(packet->tag, port)};
  }
}

void LinkRow::post(blocks::LinkedQueues<Message>& way, Port input, const Message& message) {
  way.push_back(input, message);
  ++messages_;
  Link& link = links_[input];
  link.hears_at = std::min(link.hears_at, message.due);
  link.acts_at = std::min(link.acts_at, message.due);
  wheel_.schedule(input, message.due / slot_ticks_);
}

/// Begins or ends the lane's pause, as the switch has decided at `time`.
void LinkRow::signal_pause(std::uint32_t lane, Ticks time) {
  const Port input = lane / classes_.count;
  const bool pause = lanes_[lane].pausing = !lanes_[lane].pausing;
  pause ? ++lanes_pausing_ : --lanes_pausing_;
  Ticks leaves = time;
  for (std::uint32_t index = input * kept_frames_; index < (input + 1) * kept_frames_; ++index)
    leaves = std::max(leaves, frames_[index].begin < time ? frames_[index].end : 0);
  post(pauses_, input,
       {leaves + sizes_.pause_frame_time(input) + delays_[input] + config_.response, lane % classes_.count,
        pause ? 1U : 0U});
}

/// Applies the credits and pauses that have reached the sender by `time`.
void LinkRow::hear(Port input, Ticks time) {
  for (; credits_.front(input).due <= time; --messages_) {
    const Message message = credits_.take(input);
    lanes_[lane_of(input, message.traffic_class)].credits += message.amount;
  }
  for (; pauses_.front(input).due <= time; --messages_) {
    const Message message = pauses_.take(input);
    const std::uint32_t lane = lane_of(input, message.traffic_class);
    const bool pause = message.amount != 0;
    links_[input].paused ^= 1U << message.traffic_class;
    Port& stopped = totals_[message.traffic_class].stopped_now;
    pause ? ++stopped : --stopped;
    lanes_[lane].stopped_until = pause ? never : slot_;
    if (pause) lanes_[lane].culprit = accounts_.fullest_output(lane);
  }
  links_[input].hears_at = std::min(credits_.front(input).due, pauses_.front(input).due);
}

inline bool LinkRow::lacks_credits(std::uint32_t lane) const {
  return waiting_.size(lane) != 0 && sizes_.cells(waiting_.front(lane).packet->tag) > lanes_[lane].credits;
}

void LinkRow::note_lack_of_credits(std::uint32_t traffic_class) {
  Totals& totals = totals_[traffic_class];
  totals.stopped_now = 0;
  for (Port input = 0; input < links_.size(); ++input) {
    if (links_[input].hears_at <= start_) hear(input, start_);
    const std::uint32_t lane = lane_of(input, traffic_class);
    if (!lacks_credits(lane)) continue;
    ++totals.stopped_now;
    if (std::exchange(lanes_[lane].stopped_until, slot_ + 1) != slot_)
      lanes_[lane].culprit = accounts_.fullest_output(lane);
  }
}

inline std::uint32_t LinkRow::choose(Port input, std::uint32_t open) {
  if ((open & (open - 1)) == 0) return lowest_bit(open);
  blocks::ClassOrder::Heads heads{};
  for (; open != 0; open &= open - 1) {
    const PacketTag& tag = waiting_.front(lane_of(input, lowest_bit(open))).packet->tag;
    heads[lowest_bit(open)] = has_lines_ ? sizes_.bytes(tag.bytes) : tag.cells;
  }
  return order_.choose(rounds_[input], heads);
}

[[gnu::always_inline]] inline void LinkRow::send(Port input, std::uint32_t traffic_class, Ticks time) {
  Link& link = links_[input];
  const std::uint32_t lane = lane_of(input, traffic_class);
  Lane& own = lanes_[lane];
  const auto [packet, since] = waiting_.take(lane);
  link.waiting &= ~(std::uint32_t{waiting_.size(lane) == 0} << traffic_class);
  if (config_.control[traffic_class] == FlowControl::credit) {
    own.credits -= sizes_.cells(packet->tag);
    own.wanted -= sizes_.cells(packet->tag);
  }
  if (own.stopped_until * slot_ticks_ > since && packet->output != own.culprit) {
    ++totals_[traffic_class].victims;
    totals_[traffic_class].victim_slots += slot_ - since / slot_ticks_;
  }
  link.free_at = time + sizes_.line_time(packet->tag, input);
  // No cut-through to a faster output, which would run out of bytes.
  const bool cut = cut_through_ && !sizes_.is_faster(packet->output, input);
  const Ticks known = cut ? time + sizes_.first_cell_time(packet->tag, input) : link.free_at;
  const Ticks delay = delays_[input];
  cables_.push_back(input, {packet, since, time + delay, link.free_at + delay, known + delay - 1});
  link.arrives_at = std::min(link.arrives_at, known + delay - 1);
}

/// Handles the sender's next event: applies its messages, and begins a packet if it can. A message that
/// arrives just as a packet could begin is applied first. A packet with a timing annotation in the future
/// waits for the next slot.
[[gnu::always_inline]] inline void LinkRow::act(Port input, Step& done) {
  Link& link = links_[input];
  const Ticks time = std::max(link.acts_at, start_);
  if (link.hears_at <= time) hear(input, time);
  link.acts_at = link.hears_at;
  if (link.free_at <= time) {
    std::uint32_t open = link.waiting & ~link.paused;
    for (std::uint32_t rest = open; rest != 0; rest &= rest - 1) {
      const std::uint32_t lane = lane_of(input, lowest_bit(rest));
      const bool early = waiting_.front(lane).since > start_ + 1;
      if (early) link.acts_at = std::min(link.acts_at, start_ + slot_ticks_);
      if (early || ((rest & -rest & credit_classes_) != 0 && lacks_credits(lane))) open ^= rest & -rest;
    }
    if (open == 0) return;
    send(input, choose(input, open), time);
    if (config_.holds_back) done.senders.push_back(input);
  }
  link.acts_at = std::min(link.acts_at, link.free_at | -Ticks{(link.waiting & ~link.paused) == 0});
}

[[gnu::always_inline]] inline bool LinkRow::admit(const Packet& packet, Ticks time) {
  const std::uint32_t traffic_class = classes_.of(packet.tag);
  const FlowControl control = config_.control[traffic_class];
  const std::uint32_t cells = sizes_.cells(packet.tag);
  if (links_[packet.input].buffered + cells > config_.input_buffer.value_or(~0U) &&
      control == FlowControl::none)
    return false;
  if (!accounts_.counts(control)) return true;
  const std::uint32_t lane = lane_of(packet.input, traffic_class);
  if (!accounts_.admit(lane, packet.output, cells)) return false;
  if (packet.tag.fanout > 1) multicasts_[packet.tag.id] = {packet.tag.fanout, packet.output};
  if (accounts_.must_pause(lane) && !lanes_[lane].pausing) signal_pause(lane, time);
  return true;
}

/// Takes a packet off the cable into the input buffer, or drops it. The core reads a cell per slot from each
/// input, and gets a packet with its last cell or, with cut-through, its first.
[[gnu::always_inline]] inline void LinkRow::arrive(Port input, Step& done) {
  const OnCable arrival = cables_.take(input);
  Packet& packet = *arrival.packet;
  Link& link = links_[input];
  link.arrives_at = cables_.front(input).due;
  __builtin_prefetch(cables_.front(input).packet);  // On a long cable it has left the cache.
  const bool admitted = admit(packet, arrival.due + 1);
  append_blank(done.record.arrived) = {&packet, arrival.first_bit, !admitted};
  if (!admitted) {
    copies_ -= packet.tag.fanout;
    return;
  }
  const std::uint32_t cells = sizes_.cells(packet.tag);
  const Ticks begin = std::max(link.core_free_at, arrival.first_bit);
  link.core_free_at = std::max(begin + cells * slot_ticks_, arrival.last_bit);
  const bool cut = cut_through_ && !sizes_.is_faster(packet.output, input);
  link.buffered += cells;
  const Ticks due = std::max(begin + (cut ? 1 : cells) * slot_ticks_ - 1, arrival.due);
  buffers_.push_back(input, {&packet, arrival.since, due});
  link.enters_at = std::min(link.enters_at, due);
}

[[gnu::always_inline]] inline void LinkRow::enter(Port input, Step& done) {
  const Buffered first = buffers_.take(input);
  Packet& packet = *first.packet;
  links_[input].enters_at = buffers_.front(input).due;
  links_[input].buffered -= sizes_.cells(packet.tag);
  copies_ -= packet.tag.fanout;
  // Where the sender is only the queue behind an input register, a packet that has waited entered the
  // register at the previous decision.
  packet.tag.accepted = only_orders_ && classes_.count > 1 && first.since < start_
                            ? start_ - slot_ticks_ + period_
                            : start_ + 1;
  done.entered.push_back(&packet);
}

/// Takes one link through the slot.
[[gnu::always_inline]] inline void LinkRow::advance(Port input, Step& done) {
  const Ticks end = start_ + slot_ticks_;
  const Link& link = links_[input];
  do {
    if (link.acts_at < std::min(link.arrives_at, end)) act(input, done);
    if (link.arrives_at < end && link.arrives_at <= link.acts_at) arrive(input, done);
  } while (std::min(link.acts_at, link.arrives_at) < end);
  if (link.enters_at < end) enter(input, done);
  const Ticks next = std::min({link.acts_at, link.arrives_at, link.enters_at});
  if (next != never) wheel_.schedule(input, next / slot_ticks_);
}

void LinkRow::step(Slots slot, Step& done) {
  slot_ = slot.count();
  start_ = slot_ * slot_ticks_;
  done.senders.clear();
  done.entered.clear();
  done.record.slot = slot;
  done.record.arrived.clear();
  for (std::uint32_t rest = credit_classes_; rest != 0; rest &= rest - 1)
    note_lack_of_credits(lowest_bit(rest));
  wheel_.advance_to(slot_, [&](Port input) { advance(input, done); });
  for (Totals& totals : totals_) totals.stopped_slots += totals.stopped_now;
  for (const std::uint32_t lane : relieved_) {
    if (lanes_[lane].pausing && accounts_.may_resume(lane)) signal_pause(lane, start_ + slot_ticks_);
  }
  relieved_.clear();
  copy_slots_ += copies_;
}

}  // namespace switchbench::models::links
