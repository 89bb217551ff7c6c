#include "laws/link_laws.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <switchbench/models/slotted_fabric.hpp>

namespace switchbench::testbench {

LinkLaws::LinkLaws(const analytic::services::Switch& promised, models::LinkedFabric& links,
                   PacketTable& packet_table, Breaches& breaches)
    : packet_table_(packet_table),
      breaches_(breaches),
      slot_(links.clock().ticks(Slots(1))),
      pauses_(std::count(promised.control.begin(), promised.control.end(),
                         analytic::services::Switch::Control::pause) != 0),
      laws_(std::make_unique<analytic::services::Laws>(promised)) {
  links.recorded.bind(*this);
  const std::vector<models::SlottedFabric*> nodes = links.nodes();
  if (!links.has_lines() || nodes.empty() || !nodes.back()->moves_cells()) return;
  nodes.back()->recorded.bind(*this);
  pipeline_ =
      links.clock().ticks(links.core().pipeline()) - (nodes.back()->serves_arrival_slot() ? 0 : slot_);
  latencies_.resize(promised.classes());
}

void LinkLaws::write(const models::LinkRecord& record) {
  const auto slot = static_cast<std::int64_t>(record.slot.count());
  first_bits_.resize(packet_table_.records().size());
  for (const models::LinkRecord::Arrival& arrival : record.arrived)
    packet_table_.prefetch(arrival.packet->tag.id);
  for (const models::LinkRecord::Arrival& arrival : record.arrived) {
    const Record* known = packet_table_.find(arrival.packet->tag.id);
    if (known == nullptr) continue;  // The ledger reports unknown packets.
    first_bits_[static_cast<std::size_t>(known - packet_table_.records().data())] = arrival.first_bit;
    tell(*known, [&](auto& laws, const auto& packet) { laws.arrive(packet, slot, arrival.dropped); });
  }
}

void LinkLaws::write(const models::SlotRecord& record) {
  for (const models::SlotRecord::Frame& frame : record.begun) {
    const Record* known = packet_table_.find(frame.packet->tag.id);
    if (known == nullptr) continue;
    const Ticks came = first_bits_[static_cast<std::size_t>(known - packet_table_.records().data())];
    latencies_[known->traffic_class].add(
        static_cast<double>(static_cast<std::int64_t>(frame.first_bit + pipeline_ - came)));
    if (!pauses_) continue;
    tell(*known, [&](auto& laws, const auto& packet) {
      laws.transmit(packet, static_cast<std::int64_t>(record.slot.count()),
                    static_cast<std::int64_t>(frame.first_bit));
    });
  }
}

void LinkLaws::report(const analytic::laws::Breach& breach) {
  const std::string packet = fmt::format("packet {} from input {} to output {}",
                                         PacketTable::serial(*breach.id), *breach.input, breach.output);
  breaches_.add(breach.law, static_cast<Ticks>(breach.time) * slot_, nullptr, "{}",
                fmt::format(fmt::runtime(breach.text), packet));
  laws_.reset();
}

}  // namespace switchbench::testbench
