#include "monitors/ledger.hpp"

#include <algorithm>
#include <cstring>
#include <limits>
#include <utility>

#include <switchbench/tlm/append.hpp>

#include "monitors/listeners.hpp"

namespace switchbench::testbench {
namespace {

std::uint64_t check_word(std::uint64_t id) { return ~id * 0x7f4a7c15U; }

}  // namespace

Ledger::Ledger(models::Fabric& fabric, const Instruments& instruments, Setup setup)
    : fabric_(fabric),
      instruments_(instruments),
      setup_(std::move(setup)),
      clock_(fabric.clock()),
      slot_(clock_.ticks(Slots(1))),
      slot_ticks_(static_cast<double>(slot_)),
      // For RTL, the pipeline is only the least latency that a probe saw, so a packet may be faster.
      least_delay_(setup_.contract.beats     ? std::numeric_limits<std::int64_t>::min()
                   : setup_.contract.slotted ? static_cast<std::int64_t>(slot_)
                                             : 0),
      pipeline_(clock_.ticks(fabric.pipeline())),
      outputs_(static_cast<Port>(fabric.out.size())),
      last_lane_(
          static_cast<std::uint8_t>(setup_.class_metrics ? setup_.class_metrics->promised.classes() - 1 : 0)),
      length_unit_(!setup_.contract.slotted || setup_.contract.beats ? 1 : 0),
      breaches_(clock_.period.value()),
      order_(order_check()),
      lines_(line_check(setup_.contract.slotted)),
      tallies_(static_cast<Port>(fabric.in.size()), instruments.delay_ends_at_handover.has_value()),
      law_checker_(setup_.stages, fabric, setup_.class_metrics ? setup_.class_metrics->links : nullptr,
                   instruments, packet_table_, breaches_) {
  if (instruments.fifo_output_rates)
    heads_.emplace(static_cast<Port>(fabric.in.size()), *instruments.fifo_output_rates, slot_);
  if (!has_sizes()) {
    ideal_.emplace(setup_.contract, outputs_,
                   setup_.stages.empty() ? std::vector<double>() : setup_.stages[0].output_rates, slot_,
                   !setup_.lossless, packet_table_);
  }
  if (setup_.class_metrics)
    observers_.push_back(&class_metrics_.emplace(fabric, *setup_.class_metrics, packet_table_, breaches_));
  if (setup_.flows) flows_.emplace(fabric, setup_.stages, *setup_.flows);
  if (law_checker_.needs_sockets()) observers_.push_back(&law_checker_);
  if (instruments.beats != nullptr) observers_.push_back(&instruments.beats->offers);
  if (setup_.contract.packed_outputs) observers_.push_back(&packed_.emplace(outputs_, breaches_));
  if (setup_.on_event)
    listeners_.push_back(std::make_unique<EventListener>(setup_.on_event, clock_.period.value()));
  if (setup_.listener != nullptr) listeners_.push_back(std::make_unique<SourceListener>(*setup_.listener));
  for (const std::unique_ptr<Observer>& listener : listeners_) observers_.push_back(listener.get());
  heads_leave_ = heads_ && !instruments.delay_ends_at_handover;
  is_watched_ = !observers_.empty() || instruments.on_departure;
  list_metrics();
}

LineCheck Ledger::line_check(bool on_the_grid) const {
  return {outputs_, fabric_.has_lines() ? ~0U : setup_.contract.copies_per_slot, on_the_grid ? slot_ : 0,
          pipeline_};
}

OrderCheck Ledger::order_check() const {
  return {setup_.contract.order, static_cast<Port>(fabric_.in.size()), outputs_, last_lane_ + std::size_t{1}};
}

void Ledger::listen_to(models::Fabric& fabric) {
  const models::LinkedFabric* links = setup_.class_metrics ? setup_.class_metrics->links : nullptr;
  fabric.dropped.bind(drops_);
  if (links != nullptr) fabric.handed_over.bind(entries_);
  (links != nullptr ? links->core() : fabric).handed_over.bind(handovers_);
}

void Ledger::allow_slow_targets(bool off_the_grid) {
  if (Order& order = setup_.contract.order; order == Order::by_input) {
    // A copy network's flows leave by any output.
    order = setup_.contract.packed_outputs ? Order::none : Order::by_flow;
    order_ = order_check();
  }
  if (packed_) observers_.erase(std::find(observers_.begin(), observers_.end(), &*packed_));
  packed_.reset();
  if (off_the_grid) lines_ = line_check(false);
}

Record& Ledger::open(const Arrival& arrival, Ticks time) {
  return enter(arrival, time, arrival.length * length_unit_);
}

[[gnu::always_inline]] inline Record& Ledger::enter(const Arrival& arrival, Ticks time, float length) {
  Record& record = packet_table_.open();
  const Arrival given = arrival;  // a copy, so that the stores below cannot alias it
  record.created = time;
  record.length = length;
  record.label = given.label;
  record.input = given.input;
  record.output = given.output;
  record.fanout = record.remaining = given.fanout;
  record.traffic_class = std::min(given.traffic_class, last_lane_);
  record.cells = 1;
  InputTally& tally = tallies_[given.input];
  ++tally.offered;
  tally.offered_copies += given.fanout;
  return record;
}

void Ledger::withdraw(std::uint64_t id) {
  Record* record = packet_table_.find(id);
  if (record == nullptr) return;
  InputTally& tally = tallies_[record->input];
  --tally.offered;
  tally.offered_copies -= record->fanout;
  ++undelivered_;
  packet_table_.close(*record);
}

/// `plain` is the fast path: a slotted fabric, with an ideal switch and no observers.
template <bool plain>
[[gnu::always_inline]] inline void Ledger::issue(const Arrival& arrival, Ticks time, PacketTag& tag,
                                                 unsigned char* data) {
  Record& record = enter(arrival, time, plain ? 0 : arrival.length * length_unit_);
  const std::uint64_t id = record.id;
  if (plain || ideal_) ideal_->offer(record);
  tag = {id, time,          time, plain ? 0 : record.length, arrival.fanout,
         0,  arrival.bytes, 0,    arrival.traffic_class};
  const Words words = {id, check_word(id)};
  static_assert(sizeof words == Packet::short_size);
  std::memcpy(data, words.data(), sizeof words);
  if (plain) return;
  for (Observer* observer : observers_) observer->offered(record, arrival);
  tag.cells = record.cells;
}

void Ledger::issue(const Arrival& arrival, Ticks time, Payload& write) {
  issue<false>(arrival, time, write.tag(), write.prepare(arrival.output));
}

template <bool plain>
void Ledger::issue_all(const std::vector<Arrival>& arrivals, PacketPool& pool) {
  const Ticks start = now();
  const double ticks_per_slot = setup_.contract.slotted ? 0 : slot_ticks_;
  for (const Arrival& arrival : arrivals) {
    const Ticks offset =
        plain ? 0 : static_cast<Ticks>(static_cast<std::int64_t>(arrival.offset * ticks_per_slot));
    Packet& packet = pool.make(arrival.input, arrival.output, arrival.fanout);
    append_blank(issued_) = &packet;
    issue<plain>(arrival, start + offset, packet.tag, packet.short_data.data());
  }
}

void Ledger::issue(const std::vector<Arrival>& arrivals, models::DirectPorts& fabric) {
  const bool plain = length_unit_ == 0 && ideal_ && !is_watched_;
  plain ? issue_all<true>(arrivals, fabric.pool()) : issue_all<false>(arrivals, fabric.pool());
  fabric.offer(issued_);
}

void Ledger::note_late_entry(const Payload& write, Ticks due, Ticks accepted) {
  residence_correction_ -= write.tag().fanout * slots_between(due, accepted);
}

void Ledger::enter_instant(Ticks time) {
  instant_ = time;
  instant_hash_ = EventHash(Cycles(time / clock_.period.value()));
  lines_.begin(time, breaches_);
}

[[gnu::always_inline]] inline Record* Ledger::identify(Port output, const Words& data) {
  Record* record = data[1] == check_word(data[0]) ? packet_table_.find(data[0]) : nullptr;
  if (record == nullptr) report_unknown_packet(output, data[0], data[1]);
  return record;
}

[[gnu::cold, gnu::noinline]] void Ledger::report_unknown_packet(Port output, std::uint64_t id,
                                                                std::uint64_t check) {
  if (check != check_word(id))
    return breaches_.add("integrity", instant_, nullptr, "output {} sent data that no source did", output);
  breaches_.add("uniqueness", instant_, nullptr, "packet {} left output {} when it was no longer in flight",
                PacketTable::serial(id), output);
}

[[gnu::always_inline]] inline bool Ledger::account(Record& record, std::uint32_t copy, Ticks time) {
  if (packet_table_.mark_seen(record, copy)) return true;
  breaches_.add("uniqueness", time, &record, "has one copy number {} too many", copy);
  return false;
}

[[gnu::always_inline]] inline void Ledger::tell_of_exit(const Record& record, const Exit& exit) {
  if (instruments_.on_departure) {
    instruments_.on_departure({record.input, exit.output, record.created, exit.time, record.length,
                               record.remaining == 0, record.traffic_class});
  }
  for (Observer* observer : observers_) observer->left(record, exit);
}

/// `alone` is the fast path for a unicast packet, which needs no tracking of copies.
template <bool alone>
[[gnu::always_inline]] inline void Ledger::leave(Record& record, std::uint32_t copy, Port output,
                                                 std::uint64_t address) {
  const Port destination = alone ? record.output : destination_of(record, copy);
  if (address != destination || (output != destination && !setup_.contract.packed_outputs)) {
    breaches_.add("routing", instant_, &record, "was for output {}, but left output {} with address {}",
                  destination, output, address);
  }
  lines_.check(record, output, instant_, breaches_);
  digest_ += instant_hash_(PacketTable::serial(record.id), copy, output, false);
  order_.check(record, destination, instant_, breaches_);

  const Ticks end = instant_ - pipeline_;
  const auto ticks = static_cast<std::int64_t>(end - record.created);
  const double delay = static_cast<double>(ticks) / slot_ticks_;
  if (heads_leave_) heads_->note(record, end);
  alone ? tallies_.add_exit(record.input, delay)
        : tallies_.add_copy(record.input, delay, (record.remaining == 0) & !record.lost);
  if (ticks < least_delay_)
    breaches_.add("timing", instant_, &record, "left sooner than the fabric's pipeline allows");
  if (is_watched_) {
    if (alone) record.remaining = 0;
    tell_of_exit(record, {output, copy, instant_, delay});
  }
  if (alone) return packet_table_.free(record);
  undelivered_ += std::uint64_t{record.remaining == 0} & std::uint64_t{record.lost};
  packet_table_.close_if_done(record);
}

[[gnu::always_inline]] inline void Ledger::leave(Record& record, std::uint32_t copy, Port output,
                                                 std::uint64_t address) {
  if (((record.fanout ^ lone_fanout_) | copy) == 0) return leave<true>(record, 0, output, address);
  lone_fanout_ = 0;
  if (account(record, copy, instant_)) leave<false>(record, copy, output, address);
}

tlm::tlm_response_status Ledger::receive(Port output, const tlm::tlm_generic_payload& write, Ticks time) {
  if (time != instant_) enter_instant(time);
  Words data{};
  if (write.is_write() && write.get_data_length() == sizeof data)
    std::memcpy(data.data(), write.get_data_ptr(), sizeof data);
  if (Record* record = identify(output, data)) {
    const auto* extension = write.get_extension<PacketExtension>();
    if (extension != nullptr && extension->tag.id != record->id)
      breaches_.add("integrity", time, record, "left with another packet's tag");
    leave(*record, extension != nullptr ? extension->tag.copy : 0, output, write.get_address());
  }
  return tlm::TLM_OK_RESPONSE;
}

void Ledger::take(const std::vector<models::SlotRecord::Cell>& copies, Ticks time) {
  enter_instant(time);
  order_.prefetch(copies);
  for (const models::SlotRecord::Cell& copy : copies) {
    const Packet& packet = *copy.packet;
    Words data;
    std::memcpy(data.data(), packet.short_data.data(), sizeof data);
    if (packet.attached) {
      report_unknown_packet(copy.output, 0, 0);
      continue;
    }
    Record* record = identify(copy.output, data);
    if (record == nullptr) continue;
    if (packet.tag.id != record->id)
      breaches_.add("integrity", instant_, record, "left with another packet's tag");
    leave(*record, packet.tag.copy + copy.copy, copy.output, copy.address);
  }
}

void Ledger::depart(std::uint64_t id, std::uint32_t copy, Port output, std::uint64_t address, Ticks time) {
  if (time != instant_) enter_instant(time);
  leave(*packet_table_.find(id), copy, output, address);
}

void Ledger::on_drop(const models::PacketEvent& event) {
  Record* record = packet_table_.find(event.id);
  if (record == nullptr) return note_breach("uniqueness", event.time, "a packet not in flight was dropped");
  if (setup_.lossless)
    breaches_.add("conservation", event.time, record, "was dropped by a fabric that may not drop");
  if (ideal_) ideal_->drop(*record, event.first_copy, event.copies);
  for (std::uint32_t copy = event.first_copy; copy < std::uint32_t{event.first_copy} + event.copies; ++copy) {
    if (!account(*record, copy, event.time)) continue;
    if (!std::exchange(record->lost, true)) ++tallies_[record->input].dropped;
    ++dropped_copies_;
    residence_correction_ += slots_between(record->created, event.time);
    digest_ += EventHash(Cycles(event.time / clock_.period.value()))(PacketTable::serial(record->id), copy,
                                                                     record->input, true);
    for (Observer* observer : observers_)
      observer->dropped(*record, copy, destination_of(*record, copy), event.time);
  }
  if (record->remaining != 0) return;
  ++undelivered_;
  packet_table_.close(*record);
}

void Ledger::on_entry(const models::PacketEvent& event) {
  Record* record = packet_table_.find(event.id);
  if (record == nullptr)
    return note_breach("uniqueness", event.time, "a packet not in flight came off a link");
  record->entered = true;
  for (Observer* observer : observers_) observer->entered(*record, event.time);
}

void Ledger::on_handover(const models::PacketEvent& event) {
  Record* record = packet_table_.find(event.id);
  if (record == nullptr)
    return note_breach("uniqueness", event.time, "a packet not in flight was handed over");
  for (Observer* observer : observers_)
    observer->handed_over(*record, destination_of(*record, event.first_copy % record->fanout), event.time);
  if (const std::optional<Cycles> pipeline = instruments_.delay_ends_at_handover) {
    const Ticks end = event.time - clock_.ticks(*pipeline);
    tallies_.add_handover(
        record->input, static_cast<double>(static_cast<std::int64_t>(end - record->created)) / slot_ticks_);
    if (heads_) heads_->note(*record, end);
  }
  if (instruments_.on_handover) {
    instruments_.on_handover({record->input, record->output, record->created, event.time, record->length,
                              event.first_copy + event.copies == record->fanout, record->traffic_class});
  }
}

void Ledger::flush() {
  const bool to_the_end = packet_table_.in_flight() == 0 && !sc_core::sc_pending_activity();
  for (Observer* observer : observers_) observer->catch_up(to_the_end);
  if (ideal_) ideal_->catch_up();
}

double Ledger::slots_between(Ticks from, Ticks to) const {
  const Ticks whole_slots = to / slot_ - from / slot_;
  return setup_.contract.slotted ? static_cast<double>(whole_slots)
                                 : static_cast<double>(to - from) / slot_ticks_;
}

}  // namespace switchbench::testbench
