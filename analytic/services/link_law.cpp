#include "services/link_law.hpp"

#include <algorithm>

namespace switchbench::analytic::services {

using Control = Switch::Control;

LinkLaw::LinkLaw(const Switch& promised)
    : switch_(promised),
      classes_(promised.classes()),
      lanes_(promised.inputs * classes_, {{}, promised.credits, {}}),
      links_(promised.inputs),
      pauses_(promised) {
  for (std::uint32_t input = 0; input < promised.inputs; ++input)
    links_[input].delay = promised.delay_at(input);
  for (std::size_t index = 0; index < classes_; ++index) {
    credit_classes_ |= std::uint32_t{promised.control[index] == Control::credit} << index;
    strict_classes_ |= std::uint32_t{promised.weights.empty() || promised.weights[index] == 0} << index;
  }
  if (promised.weights.empty()) return;
  Architecture senders{Architecture::Queues::output, promised.inputs, promised.inputs};
  senders.weights = promised.weights;
  senders.weighs_sizes = promised.weighs_bytes;
  senders.framing = promised.framing;
  shares_.emplace(senders);
}

void LinkLaw::offer(const Packet& packet, std::int64_t slot) {
  Lane& own = lanes_of(packet)[packet.traffic_class];
  const Waiting waiting{slot * switch_.framing.slot, cells_of(packet)};
  own.first.since == never ? static_cast<void>(own.first = waiting) : own.others.push(waiting);
  if (shares_) shares_->note_arrival({0, 0, 0, 1, static_cast<std::uint16_t>(waiting.cells), packet.bytes});
}

void LinkLaw::release(const Packet& packet, std::int64_t noticed) {
  pauses_.reach(noticed);
  pauses_.release(packet, cells_of(packet));
  if (switch_.control[packet.traffic_class] != Control::credit) return;
  Link& link = links_[packet.input];
  link.returning.push({noticed * switch_.framing.slot + link.delay, cells_of(packet), packet.traffic_class});
}

void LinkLaw::transmit(const Packet& packet, std::int64_t slot, std::int64_t first_bit) {
  pauses_.reach(slot + 1);
  pauses_.transmit(packet.output, first_bit,
                   first_bit + switch_.framing.line_ticks(packet.bytes, packet.output));
}

/// Applies the pauses and credits that have reached the packet's sender by `time`. Returns when the next one
/// arrives.
inline std::int64_t LinkLaw::hear(const Packet& packet, std::int64_t time) {
  Link& link = links_[packet.input];
  laws::Fifo<PauseLaw::Toggle>& toggles = pauses_.toggles(packet.input);
  for (; toggles.size() != 0 && toggles[0].time <= time; toggles.pop())
    link.paused ^= 1U << toggles[0].traffic_class;
  for (; link.returning.size() != 0 && link.returning[0].time <= time; link.returning.pop())
    lanes_of(packet)[link.returning[0].traffic_class].credits += link.returning[0].cells;
  return std::min(toggles.size() != 0 ? toggles[0].time : never,
                  link.returning.size() != 0 ? link.returning[0].time : never);
}

inline LinkLaw::Chance LinkLaw::next_chance(const Packet& packet) {
  const Link& link = links_[packet.input];
  const Lane* const lanes = lanes_of(packet);
  std::int64_t time = never;
  for (std::size_t index = 0; index < classes_; ++index) time = std::min(time, lanes[index].first.since);
  for (time = std::max(time, link.free_at); time != never;) {
    std::int64_t next = hear(packet, time);
    std::uint32_t offered = 0;
    std::uint32_t short_of_credits = 0;
    for (std::size_t index = 0; index < classes_; ++index) {
      const Waiting& first = lanes[index].first;
      offered |= std::uint32_t{first.since <= time} << index;
      short_of_credits |= std::uint32_t{first.cells > lanes[index].credits} << index;
      next = std::min(next, laws::choose(first.since <= time, never, first.since));
    }
    const std::uint32_t open = offered & ~link.paused & ~(short_of_credits & credit_classes_);
    if (open != 0) return {time, open};
    time = next;
  }
  return {never, 0};
}

void LinkLaw::too_soon(const Packet& packet, std::int64_t slot) const {
  const Control control = switch_.control[packet.traffic_class];
  breach("links", packet, slot,
         std::string("{} was sent too soon: its line was busy") +
             (control == Control::credit  ? ", or it had no credit"
              : control == Control::pause ? ", or a pause had reached it"
                                          : ""));
}

inline void LinkLaw::judge_class(const Packet& packet, std::uint32_t open, std::int64_t slot) {
  if ((open >> packet.traffic_class & 1U) == 0) too_soon(packet, slot);
  const std::uint32_t strict = open & strict_classes_;
  if (strict != 0 && __builtin_ctz(strict) != packet.traffic_class)
    breach("links", packet, slot, "{} was sent before class " + std::to_string(__builtin_ctz(strict)));
  if (!shares_) return;
  try {
    shares_->judge({packet.id, packet.input, packet.input, 1, static_cast<std::uint16_t>(cells_of(packet)),
                    packet.bytes, packet.traffic_class},
                   open, slot);
  } catch (const laws::Breach& unfair) {
    breach("links", packet, slot, "at its sender, " + unfair.text);
  }
}

/// A packet for an output that is faster than its input must be stored whole first.
inline bool LinkLaw::is_cut_through(const Packet& packet) const {
  const Framing& framing = switch_.framing;
  return framing.cut_through && framing.byte_time_at(packet.output) >= framing.byte_time_at(packet.input);
}

/// Works out when the sender should have started the packet, and checks its arrival slot, its class and
/// whether it was rightly kept or dropped. Then predicts the slot in which the core must take it.
void LinkLaw::arrive(const Packet& packet, std::int64_t slot, bool dropped, bool waited) {
  const Framing& framing = switch_.framing;
  Link& link = links_[packet.input];
  Lane& own = lanes_of(packet)[packet.traffic_class];
  if (own.first.since == never) breach("links", packet, slot, "{} came off its link twice");
  pauses_.reach(slot);
  const auto [start, open] = next_chance(packet);
  if (open == 0) too_soon(packet, slot);
  const std::int64_t whole = framing.line_ticks(size_of(packet), packet.input);
  const std::int64_t first_cell =
      framing.cell_bytes != 0 ? framing.ticks(framing.cell_bytes, packet.input) : framing.slot;
  const bool cut = is_cut_through(packet);
  const std::int64_t known = start + link.delay + (cut ? std::min(first_cell, whole) : whole);
  if (known > (slot + 1) * framing.slot) too_soon(packet, slot);
  if (known <= slot * framing.slot && !waited) {
    breach("links", packet, slot,
           "{} came late: its line was free, and class " + std::to_string(__builtin_ctz(open)) +
               " could have gone, " + std::to_string(slot - (known - 1) / framing.slot) + " slots sooner");
  }
  judge_class(packet, open, slot);

  const std::int64_t cells = own.first.cells;
  const bool more = own.others.size() != 0;
  own.first = {laws::choose(more, own.others[0].since, never), own.others[0].cells};
  own.others.pop(more ? 1 : 0);
  own.credits -= cells;
  link.free_at = start + whole;

  const bool fits = link.cells + cells <= switch_.input_buffer.value_or(~0U) ||
                    switch_.control[packet.traffic_class] != Control::none;
  if (dropped == (fits && pauses_.take(packet, cells, known))) {
    breach("links", packet, slot,
           dropped ? "{} was dropped although its input had room"
           : fits  ? "{} was taken beyond the headroom"
                   : "{} was taken into a full input buffer");
  }
  if (dropped) return;
  const std::int64_t begin = std::max(link.core_free_at, start + link.delay);
  link.core_free_at = std::max(begin + cells * framing.slot, link.free_at + link.delay);
  link.cells += cells;
  link.buffered.push(
      {packet.id, ((cut ? std::max(begin + framing.slot, known) : link.core_free_at) - 1) / framing.slot});
}

void LinkLaw::forward(const Packet& packet, std::int64_t slot) {
  Link& link = links_[packet.input];
  if (link.buffered[0].id != packet.id || link.buffered[0].slot > slot)
    breach("links", packet, slot, "{} reached the core sooner than a cell a slot allows");
  if (link.buffered[0].slot < slot)
    breach("links", packet, slot, "{} came late: it waited at its input though the core was free");
  link.buffered.pop();
  link.cells -= cells_of(packet);
}

}  // namespace switchbench::analytic::services
