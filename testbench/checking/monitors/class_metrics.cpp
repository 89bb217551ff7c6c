#include "monitors/class_metrics.hpp"

#include <algorithm>

namespace switchbench::testbench {
namespace {

constexpr std::size_t timeline_points = 400;

}  // namespace

ClassMetrics::ClassMetrics(const models::Fabric& fabric, Setup setup, PacketTable& packet_table,
                           Breaches& breaches)
    : setup_(std::move(setup)),
      framing_(setup_.promised.framing),
      classes_(setup_.promised.classes()),
      slot_(fabric.clock().ticks(Slots(1))),
      pipeline_(fabric.clock().ticks(fabric.pipeline())),
      core_pipeline_(setup_.links != nullptr ? fabric.clock().ticks(setup_.links->core().pipeline())
                                             : pipeline_),
      slot_ns_(setup_.cycle_ns * static_cast<double>(fabric.clock().cycles_per_slot.count())),
      pipeline_ns_(setup_.cycle_ns * static_cast<double>(fabric.pipeline().count())),
      by_class_(classes_),
      by_input_(fabric.in.size()),
      delays_(classes_),
      step_(static_cast<std::int64_t>((setup_.timeline.count() + timeline_points - 1) / timeline_points)),
      tracks_(classes_) {
  if (setup_.links != nullptr) links_.emplace(setup_.promised, *setup_.links, packet_table, breaches);
}

[[gnu::always_inline]] inline void ClassMetrics::hold(const Record& record, std::int64_t sign,
                                                      std::int64_t slot) {
  const std::int64_t cells = sign * framing_.cells(record.size);
  Tally& tally = by_class_[record.traffic_class];
  tally.held += cells;
  tally.cell_slots -= cells * slot;
  if (slot < step_ * static_cast<std::int64_t>(timeline_points))
    track(record.traffic_class, tally.held - cells);
}

[[gnu::noinline]] void ClassMetrics::track(std::size_t traffic_class, std::int64_t before) {
  const auto point = static_cast<std::size_t>(slot_of(now()) / step_);
  Track& track = tracks_[traffic_class];
  track.cells.resize(point + 1, static_cast<double>(before));
  track.stopped.resize(point + 1);
  track.cells[point] = std::max(track.cells[point], static_cast<double>(by_class_[traffic_class].held));
  if (setup_.links != nullptr)
    track.stopped[point] = std::max<double>(
        track.stopped[point], setup_.links->totals(static_cast<std::uint32_t>(traffic_class)).stopped_now);
}

void ClassMetrics::offered(Record& record, const Arrival& arrival) {
  record.size = framing_.cell_bytes != 0 ? std::max<std::uint16_t>(arrival.bytes, framing_.least_bytes)
                                         : static_cast<std::uint16_t>(setup_.sized ? arrival.length : 1);
  if (framing_.cell_bytes == 0) record.cells = record.size;
  record.entered = setup_.links == nullptr;
  const Volume volume = volume_of(record);
  by_class_[record.traffic_class].offered.add(volume);
  by_input_[record.input].offered.add(volume);
  if (!links_) return entered(record, record.created);
  links_->tell(record, [&](auto& laws, const auto& packet) { laws.offer(packet, slot_of(record.created)); });
}

void ClassMetrics::entered(const Record& record, Ticks time) {
  const std::int64_t slot = slot_of(time);
  hold(record, 1, slot);
  if (links_) links_->tell(record, [&](auto& laws, const auto& packet) { laws.enter(packet, slot, false); });
}

void ClassMetrics::dropped(const Record& record, std::uint32_t /*copy*/, Port /*destination*/, Ticks time) {
  if (record.remaining != 0) return;
  by_class_[record.traffic_class].dropped += 1;
  by_class_[record.traffic_class].dropped_at_input += record.entered ? 0 : 1;
  if (!record.entered) return;
  hold(record, -1, slot_of(time));
  if (links_) links_->tell(record, [&](auto& laws, const auto& packet) { laws.drop(packet, slot_of(time)); });
}

void ClassMetrics::left(const Record& record, const Exit& exit) {
  if (record.remaining != 0) return;
  const auto [output, copy, time, delay] = exit;
  const std::int64_t sent_in = slot_of(time - std::min(time, core_pipeline_)) - 1;
  const Volume volume = volume_of(record);
  by_class_[record.traffic_class].delivered.add(volume);
  by_input_[record.input].delivered.add(volume);
  hold(record, -1, sent_in);
  if (!record.lost) {
    by_class_[record.traffic_class].delay.add(delay);
    delays_[record.traffic_class].add(delay);
  }
  if (!links_) return;
  links_->tell(record, [&](auto& laws, const auto& packet) {
    laws.leave(packet, sent_in, slot_of(exit.time + slot_ - 1));
  });
}

Timeline ClassMetrics::timeline() const {
  Timeline timeline{Slots(static_cast<std::uint64_t>(step_)), {}, {}};
  for (std::size_t index = 0; index < classes_; ++index) {
    timeline.cells.push_back(tracks_[index].cells);
    const bool controlled = setup_.promised.control[index] != analytic::services::Switch::Control::none;
    timeline.stopped.push_back(controlled ? tracks_[index].stopped : std::vector<double>());
  }
  return timeline;
}

std::vector<analytic::laws::Promise> ClassMetrics::promises() const {
  const analytic::services::Switch& promised = setup_.promised;
  const bool controlled =
      std::count(promised.control.begin(), promised.control.end(),
                 analytic::services::Switch::Control::none) != static_cast<std::ptrdiff_t>(classes_);
  // A sender that only orders its classes is not listed as a link, though any breach is still reported.
  if (!links_ || (promised.delay == 0 && !controlled && !setup_.sized)) return {};
  return analytic::services::promises(promised);
}

}  // namespace switchbench::testbench
