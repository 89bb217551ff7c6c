#include "monitors/flow_books.hpp"

#include <algorithm>

#include "monitors/service_books.hpp"

namespace switchbench::testbench {

std::vector<std::string> FlowBooks::metric_names() {
  return {"completion", "completion_p99", "completion_ns", "incomplete"};
}

FlowBooks::FlowBooks(const models::Fabric& fabric, const std::vector<analytic::Architecture>& /*stages*/,
                     const Setup& setup)
    : slot_(fabric.clock().ticks(Slots(1))),
      pipeline_(fabric.clock().ticks(fabric.pipeline())),
      slot_ns_(setup.cycle_ns * static_cast<double>(fabric.clock().cycles_per_slot.count())),
      pipeline_ns_(setup.cycle_ns * static_cast<double>(fabric.pipeline().count())),
      tallies_(1) {
  for (std::size_t index = 0; setup.classes > 1 && index < setup.classes; ++index)
    tallies_.push_back({of_class(index, "")});
  setup.source->on_completion = [this](const FlowSource::Completion& flow) { complete(flow); };
}

void FlowBooks::complete(const FlowSource::Completion& flow) {
  // A flow whose last packet was dropped ended without the pipeline.
  const double slots =
      std::max(static_cast<double>(static_cast<std::int64_t>(flow.end - pipeline_ - flow.start)) /
                   static_cast<double>(slot_),
               0.0);
  const auto add_to = [&](Tally& tally) {
    tally.completion.add(slots);
    tally.incomplete += flow.lost ? 1 : 0;
    tally.completions.add(slots);
  };
  add_to(tallies_.front());
  if (tallies_.size() > 1) add_to(tallies_[flow.traffic_class + 1U]);
}

void FlowBooks::add_metrics(std::vector<Metric>& metrics) const {
  for (const Tally& tally : tallies_) {
    const auto add = [&](const char* name, Statistic statistic, std::function<Sums()> sums) {
      metrics.push_back({tally.prefix + name, {}, statistic, std::move(sums)});
    };
    add("completion", Statistic::mean, [&tally] { return tally.completion; });
    add("completion_ns", Statistic::mean, [this, &slots = tally.completion] {
      return Sums{slots.count, slots.sum * slot_ns_ + slots.count * pipeline_ns_};
    });
    add("incomplete", Statistic::frequency, [&tally] {
      return Sums{tally.completion.count, tally.incomplete};
    });
  }
}

std::vector<std::pair<std::string, const DelayHistogram*>> FlowBooks::distributions() const {
  std::vector<std::pair<std::string, const DelayHistogram*>> all;
  for (const Tally& tally : tallies_) all.emplace_back(tally.prefix + "completion", &tally.completions);
  return all;
}

}  // namespace switchbench::testbench
