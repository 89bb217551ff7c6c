#include "monitors/service_books.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace switchbench::testbench {
namespace {

constexpr std::size_t timeline_points = 400;

}  // namespace

ServiceBooks::ServiceBooks(const models::Fabric& fabric, Setup setup, OnBreach on_breach)
    : setup_(std::move(setup)),
      on_breach_(std::move(on_breach)),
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
      completions_(classes_ + 1),
      latest_(classes_ > 1 ? fabric.in.size() * fabric.out.size() * classes_ : 0),
      step_(static_cast<std::int64_t>((setup_.timeline.count() + timeline_points - 1) / timeline_points)),
      tracks_(classes_) {
  if (setup_.links != nullptr) laws_ = std::make_unique<analytic::services::Laws>(setup_.promised);
  if (setup_.flows != nullptr)
    setup_.flows->on_completion = [this](const FlowSource::Completion& flow) { complete(flow); };
}

template <class Event>
void ServiceBooks::tell(Event event) {
  if (!laws_) return;
  try {
    event(*laws_);
  } catch (const analytic::laws::Breach& breach) {
    const std::string packet = fmt::format("packet {} from input {} to output {}",
                                           PacketBook::serial(*breach.id), *breach.input, breach.output);
    on_breach_(breach.law, static_cast<Ticks>(breach.time) * slot_,
               fmt::format(fmt::runtime(breach.text), packet));
    laws_.reset();
  }
}

void ServiceBooks::count(Flow Tally::*side, const Record& record) {
  const double line = framing_.line_time(record.bytes);
  const double cells = framing_.cells(record.bytes);
  for (Tally* tally : {&all_, &by_class_[record.traffic_class], &by_input_[record.input]}) {
    Flow& flow = tally->*side;
    flow = {flow.packets + 1, flow.line + line, flow.bytes + record.bytes, flow.cells + cells};
  }
}

void ServiceBooks::hold(const Record& record, std::int64_t sign, std::int64_t slot) {
  const std::int64_t cells = sign * framing_.cells(record.bytes);
  Tally& tally = by_class_[record.traffic_class];
  const std::int64_t before = tally.held;
  tally.held += cells;
  tally.cell_slots -= cells * slot;

  if (slot >= step_ * static_cast<std::int64_t>(timeline_points)) return;
  const auto point = static_cast<std::size_t>(slot_of(now()) / step_);
  Track& track = tracks_[record.traffic_class];
  track.cells.resize(point + 1, static_cast<double>(before));
  track.stopped.resize(point + 1);
  track.cells[point] = std::max(track.cells[point], static_cast<double>(tally.held));
  if (setup_.links != nullptr)
    track.stopped[point] =
        std::max<double>(track.stopped[point], setup_.links->totals(record.traffic_class).stopped_now);
}

void ServiceBooks::offer(Record& record) {
  record.traffic_class = static_cast<std::uint8_t>(std::min<std::size_t>(record.traffic_class, classes_ - 1));
  record.bytes = framing_.cell_bytes == 0
                     ? 1
                     : std::max<std::uint16_t>(record.bytes, analytic::services::Framing::least_bytes);
  record.entered = false;
  count(&Tally::offered, record);
  tell([&](auto& laws) { laws.offer(packet_of(record), slot_of(record.created)); });
  if (setup_.links == nullptr) enter(record, record.created);
}

void ServiceBooks::enter(Record& record, Ticks time) {
  record.entered = true;
  if (time != entry_time_) {
    entry_time_ = time;
    entry_slot_ = slot_of(time);
    catch_up();
  }
  hold(record, 1, entry_slot_);
  tell([&](auto& laws) { laws.enter(packet_of(record), entry_slot_, false); });
}

void ServiceBooks::drop(const Record& record, Ticks time) {
  by_class_[record.traffic_class].dropped += 1;
  if (record.entered) hold(record, -1, slot_of(time));
  tell([&](auto& laws) {
    record.entered ? laws.drop(packet_of(record), slot_of(time))
                   : laws.enter(packet_of(record), slot_of(time), true);
  });
}

void ServiceBooks::leave(const Record& record, Ticks time, double delay) {
  const std::int64_t sent_in = slot_of(time - std::min(time, core_pipeline_)) - 1;
  count(&Tally::delivered, record);
  hold(record, -1, sent_in);
  by_class_[record.traffic_class].delay.add(delay);
  delays_[record.traffic_class].add(delay);
  tell([&](auto& laws) { laws.leave(packet_of(record), sent_in, slot_of(time + slot_ - 1)); });
  if (latest_.empty()) return;
  const std::uint64_t serial = PacketBook::serial(record.id);
  std::uint64_t& latest =
      latest_[(record.input * setup_.promised.outputs + record.output) * classes_ + record.traffic_class];
  if (serial < std::exchange(latest, serial))
    on_breach_(
        "order", time,
        fmt::format("packet {} from input {} left after a later one of its class", serial, record.input));
}

void ServiceBooks::catch_up() {
  if (now() > core_pipeline_) tell([&](auto& laws) { laws.settle(slot_of(now() - core_pipeline_ - 1) - 1); });
}

void ServiceBooks::complete(const FlowSource::Completion& flow) {
  // A flow whose last packet was dropped ended without the pipeline.
  const double slots =
      std::max(static_cast<double>(static_cast<std::int64_t>(flow.end - pipeline_ - flow.start)) /
                   static_cast<double>(slot_),
               0.0);
  for (Tally* tally : {&all_, &by_class_[flow.traffic_class]}) {
    tally->completion.add(slots);
    tally->incomplete += flow.lost ? 1 : 0;
  }
  completions_[flow.traffic_class].add(slots);
  completions_.back().add(slots);
}

Timeline ServiceBooks::timeline() const {
  Timeline timeline{Slots(static_cast<std::uint64_t>(step_)), {}, {}};
  for (std::size_t index = 0; index < classes_; ++index) {
    timeline.cells.push_back(tracks_[index].cells);
    const bool controlled = setup_.promised.control[index] != analytic::services::Switch::Control::none;
    timeline.stopped.push_back(controlled ? tracks_[index].stopped : std::vector<double>());
  }
  return timeline;
}

std::vector<analytic::laws::Promise> ServiceBooks::promises() const {
  if (setup_.links == nullptr) return {};
  std::vector<analytic::laws::Promise> all = analytic::services::promises(setup_.promised);
  if (!latest_.empty()) all.push_back({"order", "each class of each flow left in order"});
  return all;
}

}  // namespace switchbench::testbench
