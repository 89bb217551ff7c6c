#include "laws/node_laws.hpp"

#include <switchbench/tlm/append.hpp>

namespace switchbench::testbench {
namespace {

using LawCell = analytic::laws::Cell;

LawCell law_cell(const Packet& packet, std::uint16_t output, bool last, std::uint8_t last_lane) {
  const PacketTag& tag = packet.tag;
  return {
      tag.id, packet.input, output, tag.fanout, tag.cells, tag.bytes, std::min(tag.traffic_class, last_lane),
      last};
}

template <class From, class Convert>
[[gnu::always_inline]] inline void append(const std::vector<From>& from, std::vector<LawCell>& to,
                                          Convert convert) {
  for (const From& one : from) append_blank(to) = convert(one);
}

}  // namespace

NodeLaws::NodeLaws(const std::vector<analytic::Architecture>& stages, models::SlottedFabric& fabric,
                   OnBreach on_breach)
    : serves_arrival_slot_(fabric.serves_arrival_slot()),
      last_lane_(static_cast<std::uint8_t>(stages.front().classes - 1)),
      on_breach_(std::move(on_breach)) {
  first_.emplace(stages.front(), 0, false);
  if (stages.size() == 2) second_.emplace(stages.back(), 0, false);
  fabric.recorded.bind(*this);
}

[[gnu::always_inline]] inline void NodeLaws::copy(const std::vector<models::SlotRecord::Cell>& from,
                                                  std::vector<Cell>& to) const {
  append(from, to, [last_lane = last_lane_](const models::SlotRecord::Cell& cell) {
    return law_cell(*cell.packet, cell.output, cell.last, last_lane);
  });
}

void NodeLaws::note_arrivals(const models::SlotRecord& record) {
  slot_.number = static_cast<std::int64_t>(record.slot.count());
  const auto whole = [last_lane = last_lane_](const Packet* packet) {
    return law_cell(*packet, packet->output, true, last_lane);
  };
  append(record.arrived, slot_.offered, whole);
  append(record.stalled, slot_.stalled, whole);
  copy(record.dropped, slot_.dropped);
}

void NodeLaws::judge_departures(const models::SlotRecord& record, std::int64_t slot) {
  analytic::laws::Slot& last = second_ ? second_slot_ : slot_;
  slot_.number = last.number = slot;
  if (!record.held_back.empty()) last.busy = record.held_back;
  for (const auto& [output, lanes] : record.closed) last.closed.push_back({output, lanes});
  copy(record.sent, last.sent);
  copy(record.finished, last.finished);
  if (second_) {
    copy(record.crossed, slot_.sent);
    for (const Cell& cell : slot_.sent) {
      if (cell.last) second_slot_.offered.push_back(cell);
    }
    slot_.closed = second_slot_.closed;
    second_->judge(second_slot_);
    slot_.busy = second_->busy_outputs();
  }
  first_->judge(slot_);
}

// The laws take a packet's arrival slot to be the first in which it could be sent. So if the fabric cannot
// send in the arrival slot, each slot's departures are judged with the previous slot's arrivals.
void NodeLaws::write(const models::SlotRecord& record) {
  if (!first_) return;
  const auto slot = static_cast<std::int64_t>(record.slot.count());
  try {
    if (serves_arrival_slot_) {
      note_arrivals(record);
      return judge_departures(record, slot);
    }
    if (!slot_.offered.empty() && slot_.number != slot - 1) first_->judge(slot_);
    if (slot != 0) judge_departures(record, slot - 1);
    note_arrivals(record);
  } catch (const analytic::laws::Breach& breach) {
    first_.reset();
    on_breach_(breach);
  }
}

}  // namespace switchbench::testbench
