#include "services/link_law.hpp"

#include <algorithm>

namespace switchbench::analytic::services {

using Control = Switch::Control;

LinkLaw::LinkLaw(const Switch& promised)
    : switch_(promised),
      classes_(promised.classes()),
      lanes_(promised.inputs * classes_),
      free_at_(promised.inputs) {
  for (std::size_t index = 0; index < lanes_.size(); ++index)
    lanes_[index].control = promised.control[index % classes_];
}

void LinkLaw::offer(const Packet& packet, std::int64_t slot) {
  Lane& own = lanes_of(packet)[packet.traffic_class];
  const Waiting waiting{slot, cells_of(packet)};
  own.first.since == never ? static_cast<void>(own.first = waiting) : own.others.push(waiting);
}

inline void LinkLaw::announce(Lane& own, Change change) {
  own.changes.push(change);
  own.next_change = own.changes[0].known;
}

void LinkLaw::release(const Packet& packet, std::int64_t noticed) {
  Lane& own = lanes_of(packet)[packet.traffic_class];
  if (own.control == Control::none) return;
  const std::int64_t cells = cells_of(packet);
  own.held -= cells;
  announce(own, {noticed + switch_.delay + (own.control == Control::pause ? 1 : 0), -cells});
}

/// The sender hears of the changes up to `slot`.
[[gnu::noinline]] void LinkLaw::learn(Lane& own, std::int64_t slot) const {
  while (own.next_change <= slot) {
    const std::int64_t known = own.next_change;
    own.believed += own.changes[0].cells;
    own.changes.pop();
    own.next_change = own.changes.size() != 0 ? own.changes[0].known : never;
    if (own.next_change == known || own.control != Control::pause) continue;
    own.paused = own.paused ? own.believed >= switch_.resume_below : own.believed > switch_.pause_above;
  }
}

inline bool LinkLaw::is_stopped(const Lane& own) const {
  return own.control == Control::credit ? own.believed + own.first.cells > switch_.credits : own.paused;
}

inline bool LinkLaw::may_go(Lane& own, std::int64_t slot) const {
  if (own.first.since > slot) return false;
  if (own.next_change <= slot) learn(own, slot);
  return !is_stopped(own);
}

inline std::int64_t LinkLaw::next_chance(const Lane* lanes, std::int64_t from) const {
  std::int64_t chance = never;
  for (const Lane* own = lanes; own != lanes + classes_; ++own)
    chance =
        std::min(chance, is_stopped(*own) ? std::max(own->first.since, own->next_change) : own->first.since);
  return std::max(chance, from);
}

inline void LinkLaw::judge_start(const Packet& packet, std::int64_t slot) {
  const Framing& framing = switch_.framing;
  const std::uint32_t size = size_of(packet);
  Lane* const lanes = lanes_of(packet);
  std::int64_t& free_at = free_at_[packet.input];
  for (std::int64_t first = free_at / framing.slot;
       (first = next_chance(lanes, first)) <= slot - switch_.delay; ++first) {
    std::size_t due = 0;
    while (due < classes_ && !may_go(lanes[due], first)) ++due;
    if (due == classes_) continue;
    const std::int64_t start = std::max(free_at, first * framing.slot);
    const std::int64_t expected = framing.forwarding_slot(start, size) + switch_.delay;
    if (slot > expected) {
      breach("links", packet, slot,
             "{} came late: its line was free, and class " + std::to_string(due) + " could have gone, " +
                 std::to_string(slot - expected) + " slots sooner");
    }
    if (slot < expected) break;
    if (due != packet.traffic_class) {
      if (!may_go(lanes[packet.traffic_class], first)) break;
      breach("links", packet, slot, "{} was sent before class " + std::to_string(due));
    }
    free_at = start + framing.port_time(size);
    return;
  }
  const Control control = switch_.control[packet.traffic_class];
  breach("links", packet, slot,
         std::string("{} was sent too soon: its line was busy") +
             (control == Control::credit  ? ", or it had no credit"
              : control == Control::pause ? ", or a pause had reached it"
                                          : ""));
}

void LinkLaw::enter(const Packet& packet, std::int64_t slot, bool dropped) {
  Lane& own = lanes_of(packet)[packet.traffic_class];
  if (own.first.since == never) breach("links", packet, slot, "{} came off its link twice");
  judge_start(packet, slot);
  const std::int64_t cells = own.first.cells;
  const bool more = own.others.size() != 0;
  own.first = {laws::choose(more, own.others[0].since, never), own.others[0].cells};
  own.others.pop(more ? 1 : 0);
  const Control control = own.control;
  const bool too_much =
      control == Control::pause && own.held + cells > std::int64_t{switch_.pause_above} + switch_.headroom;
  if (dropped != too_much)
    breach("links", packet, slot,
           dropped ? "{} was dropped although its input had room" : "{} was taken beyond the headroom");
  if (dropped || control == Control::none) return;
  own.held += cells;
  if (control == Control::credit) own.believed += cells;
  if (control == Control::pause) announce(own, {slot + switch_.delay + 1, cells});
}

}  // namespace switchbench::analytic::services
