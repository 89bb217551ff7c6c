#include "monitors/monitor.hpp"

#include <array>
#include <cstring>
#include <utility>

#include <fmt/core.h>

#include <switchbench/models/random.hpp>

namespace switchbench::testbench {
namespace {

/// A packet's data: its id and a hash of it, so that any changed bit shows.
using Words = std::array<std::uint64_t, 2>;
static_assert(sizeof(Words) == Packet::short_size);

Words data_of(std::uint64_t id) { return {id, ~id * 0x9e3779b97f4a7c15U}; }

}  // namespace

Monitor::Monitor(const sc_core::sc_module_name& name, models::Fabric& fabric, const Instruments& instruments,
                 Setup setup)
    : sc_module(name),
      in("in", fabric.out.size()),
      instruments_(instruments),
      setup_(std::move(setup)),
      clock_(fabric.clock()),
      slot_(clock_.ticks(Slots(1))),
      slot_ticks_(static_cast<double>(slot_)),
      least_delay_(setup_.contract.slotted ? 1 : 0),
      pipeline_(clock_.ticks(fabric.pipeline())),
      outputs_(static_cast<Port>(fabric.out.size())),
      ports_("ports", in, *this),
      tallies_(static_cast<Port>(fabric.in.size())),
      packed_(outputs_),
      latest_serial_(fabric.in.size() * (setup_.contract.order == Order::by_flow ? outputs_ : 1)),
      lines_(outputs_) {
  fabric.dropped.bind(drops_);
  fabric.handed_over.bind(handovers_);
}

template <class... Numbers>
void Monitor::breach(const char* check, Ticks time, const Record* record, const char* format,
                     Numbers... numbers) {
  if (breaches_.count(check) != 0) return;
  const std::string packet = record == nullptr ? ""
                                               : fmt::format("packet {} from input {} ",
                                                             PacketBook::serial(record->id), record->input);
  breaches_[check] = fmt::format("cycle {}: {}{}", time / clock_.period.value(), packet,
                                 fmt::format(fmt::runtime(format), numbers...));
}

void Monitor::issue(const Arrival& arrival, Ticks time, Payload& write) {
  Record& record = book_.open();
  record.created = time;
  record.length = setup_.contract.slotted ? 0 : arrival.length;
  record.input = arrival.input;
  record.output = arrival.output;
  record.fanout = arrival.fanout;
  record.remaining = arrival.fanout;
  // In a large switch the flows' table is far bigger than the cache.
  if (setup_.contract.order == Order::by_flow) {
    __builtin_prefetch(&latest_serial_[std::size_t{arrival.input} * outputs_ + arrival.output]);
  }
  InputTally& tally = tallies_[arrival.input];
  ++tally.offered;
  tally.offered_copies += arrival.fanout;

  write.tag() = {record.id, time, 0, record.length, arrival.fanout, 0};
  const Words data = data_of(record.id);
  std::memcpy(write.prepare(arrival.output), data.data(), sizeof data);
}

void Monitor::note_late_entry(const Payload& write, Ticks due, Ticks accepted) {
  residence_correction_ -= write.tag().fanout * slots_between(due, accepted);
}

tlm::tlm_response_status Monitor::receive(Port output, const tlm::tlm_generic_payload& write, Ticks time) {
  if (time != instant_) enter_instant(time);
  Record* record = identify(output, write);
  const auto* extension = write.get_extension<PacketExtension>();
  const std::uint32_t copy = extension != nullptr ? extension->tag.copy : 0;
  if (record == nullptr || !account(*record, copy, time)) return tlm::TLM_OK_RESPONSE;
  if (extension != nullptr && extension->tag.id != record->id) {
    breach("integrity", time, record, "left with another packet's tag");
  }
  check_place(*record, copy, output, write.get_address());
  hash(*record, copy, instant_cycle_, output, false);

  const double delay =
      static_cast<double>(static_cast<std::int64_t>(time - pipeline_ - record->created)) / slot_ticks_;
  if (delay < least_delay_) {
    breach("timing", time, record, "left sooner than the fabric's pipeline allows");
  }
  InputTally& tally = tallies_[record->input];
  ++tally.delivered_copies;
  tally.copy_delay += delay;
  const bool last = record->remaining == 0;
  if (instruments_.on_departure) {
    instruments_.on_departure({record->input, output, record->created, time, record->length, last});
  }
  if (last) {
    if (!record->lost) {
      instruments_.delay_ends_at_handover ? tallies_.add_total_delay(record->input, delay)
                                          : tallies_.add_delay(record->input, delay);
    }
    finish(*record);
  }
  return tlm::TLM_OK_RESPONSE;
}

void Monitor::on_drop(const models::PacketEvent& event) {
  Record* record = book_.find(event.id);
  if (record == nullptr)
    return breach("uniqueness", event.time, nullptr, "a packet not in flight was dropped");
  if (setup_.lossless)
    breach("conservation", event.time, record, "was dropped by a fabric that may not drop");
  for (std::uint32_t copy = event.first_copy; copy < std::uint32_t{event.first_copy} + event.copies; ++copy) {
    if (!account(*record, copy, event.time)) continue;
    if (!std::exchange(record->lost, true)) ++tallies_[record->input].dropped;
    ++dropped_copies_;
    residence_correction_ += slots_between(record->created, event.time);
    hash(*record, copy, Cycles(event.time / clock_.period.value()), record->input, true);
  }
  if (record->remaining == 0) finish(*record);
}

void Monitor::on_handover(const models::PacketEvent& event) {
  const Record* record = book_.find(event.id);
  if (record == nullptr)
    return breach("uniqueness", event.time, nullptr, "a packet not in flight was handed over");
  if (const std::optional<Cycles> pipeline = instruments_.delay_ends_at_handover) {
    const auto ticks = static_cast<std::int64_t>(event.time - clock_.ticks(*pipeline) - record->created);
    tallies_.add_delay(record->input, static_cast<double>(ticks) / slot_ticks_);
  }
  if (instruments_.on_handover) {
    instruments_.on_handover({record->input, record->output, record->created, event.time, record->length,
                              event.first_copy + event.copies == record->fanout});
  }
}

void Monitor::flush() {
  if (!setup_.contract.packed_outputs) return;
  if (const std::optional<Port> output = packed_.end_slot()) {
    breach("routing", instant_, nullptr,
           "output {}: the slot's copies do not lie side by side in service order", *output);
  }
}

void Monitor::enter_instant(Ticks time) {
  flush();
  instant_ = time;
  instant_cycle_ = Cycles(time / clock_.period.value());
  if (setup_.contract.slotted && (time - pipeline_) % slot_ != 0) {
    breach("timing", time, nullptr, "a packet left between the ends of two slots");
  }
}

inline Record* Monitor::identify(Port output, const tlm::tlm_generic_payload& write) {
  Words data{};
  if (write.is_write() && write.get_data_length() == sizeof data) {
    std::memcpy(data.data(), write.get_data_ptr(), sizeof data);
  }
  const bool intact = data[1] == data_of(data[0])[1];
  Record* record = intact ? book_.find(data[0]) : nullptr;
  if (record != nullptr) return record;
  if (intact) {
    breach("uniqueness", instant_, nullptr, "packet {} left output {} when it was no longer in flight",
           PacketBook::serial(data[0]), output);
  } else {
    breach("integrity", instant_, nullptr, "output {} sent data that no source did", output);
  }
  return nullptr;
}

inline bool Monitor::account(Record& record, std::uint32_t copy, Ticks time) {
  if (copy < record.fanout && book_.first_sight(record, copy)) {
    --record.remaining;
    return true;
  }
  breach("uniqueness", time, &record, "has one copy number {} too many", copy);
  return false;
}

inline void Monitor::check_place(const Record& record, std::uint32_t copy, Port output,
                                 std::uint64_t address) {
  const Contract& contract = setup_.contract;
  const Port unwrapped = record.output + copy;
  const Port destination = unwrapped < outputs_ ? unwrapped : unwrapped - outputs_;
  if (address != destination || (!contract.packed_outputs && output != destination)) {
    breach("routing", instant_, &record, "was for output {}, but left output {} with address {}", destination,
           output, address);
  }
  if (contract.packed_outputs) packed_.add(output, record.input, copy);
  if (contract.order != Order::none) check_order(record, destination);
  if (!contract.slotted) return;
  LineUse& line = lines_[output];
  line = {instant_, line.time == instant_ ? line.copies + 1 : 1};
  if (line.copies > contract.copies_per_slot) {
    breach("timing", instant_, &record, "is more than output {} can carry in a slot", output);
  }
}

inline void Monitor::check_order(const Record& record, Port destination) {
  const bool by_flow = setup_.contract.order == Order::by_flow;
  std::uint64_t& latest =
      latest_serial_[by_flow ? std::size_t{record.input} * outputs_ + destination : record.input];
  const std::uint64_t serial = PacketBook::serial(record.id);
  // Serial numbers wrap after 10^12 packets, so it is the difference that has a sign.
  if (static_cast<std::int64_t>((serial - latest) << PacketBook::index_bits) < 0) {
    breach("order", instant_, &record, "left after packet {}, which came later", latest);
  }
  latest = serial;
}

// A sum of hashes, so that the order of the events within a cycle, which SystemC leaves open, does not count.
inline void Monitor::hash(const Record& record, std::uint32_t copy, Cycles cycle, Port port, bool dropped) {
  const std::uint64_t which =
      (PacketBook::serial(record.id) << 22U) | (copy << 11U) | (port << 1U) | (dropped ? 1 : 0);
  const std::uint64_t hash = models::mix(which + cycle.count() * 0xd1342543de82ef95U);
  digest_ += hash;
  if (setup_.on_event) setup_.on_event({cycle, port, dropped, hash});
}

inline void Monitor::finish(Record& record) {
  delivered_ += record.lost ? 0 : 1;
  if (setup_.saturated_source != nullptr) setup_.saturated_source->on_exit(record.input, record.output);
  book_.close(record);
}

double Monitor::slots_between(Ticks from, Ticks to) const {
  const Ticks whole_slots = to / slot_ - from / slot_;
  return setup_.contract.slotted ? static_cast<double>(whole_slots)
                                 : static_cast<double>(to - from) / slot_ticks_;
}

}  // namespace switchbench::testbench
