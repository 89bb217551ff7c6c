#include "monitors/flow_metrics.hpp"

#include <algorithm>

#include "monitors/class_metrics.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::string_view size_prefix = "up to ";

/// Bins that cover `sizes`, each ending at a power of ten.
std::vector<FlowMetrics::SizeBin> decades_over(Range<std::uint64_t> sizes) {
  std::vector<FlowMetrics::SizeBin> bins;
  for (std::uint64_t most = 1; bins.empty() || bins.back().sizes.most < sizes.most; most *= 10) {
    if (most >= sizes.least)
      bins.push_back({{std::max(most / 10 + 1, sizes.least), std::min(most, sizes.most)},
                      std::string(size_prefix) + std::to_string(most) + " "});
  }
  return bins;
}

}  // namespace

bool FlowMetrics::is_by_size(const std::string& metric) { return metric.rfind(size_prefix, 0) == 0; }

std::vector<std::string> FlowMetrics::metric_names() {
  return {"completion", "completion_p99", "completion_ns", "incomplete", "slowdown", "slowdown_p99"};
}

FlowMetrics::FlowMetrics(const models::Fabric& fabric, const std::vector<analytic::Architecture>& stages,
                         const Setup& setup)
    : slot_(fabric.clock().ticks(Slots(1))),
      pipeline_(fabric.clock().ticks(fabric.pipeline())),
      has_slowdown_(setup.has_slowdown),
      cable_(setup.cable),
      slot_ns_(setup.cycle_ns * static_cast<double>(fabric.clock().cycles_per_slot.count())),
      pipeline_ns_(setup.cycle_ns * static_cast<double>(fabric.pipeline().count())),
      tallies_(1),
      lone_(setup.framing, stages, setup.source->packet_size()),
      bins_(has_slowdown_ ? decades_over(setup.source->flow_sizes()) : std::vector<SizeBin>()),
      by_size_(bins_.size()) {
  for (std::size_t index = 0; setup.classes > 1 && index < setup.classes; ++index)
    tallies_.push_back({of_class(index, "")});
  setup.source->on_completion = [this](const FlowSource::Completion& flow) { complete(flow); };
  if (has_slowdown_) setup.source->on_flow_end = [this](const FlowSource::FlowEnd& flow) { end(flow); };
}

void FlowMetrics::complete(const FlowSource::Completion& flow) {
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

void FlowMetrics::end(const FlowSource::FlowEnd& flow) {
  const Ticks alone =
      static_cast<Ticks>(lone_.slots(flow.size, flow.input, flow.output, cable_)) * slot_ + pipeline_;
  // The ratio may fall just below 1, if a short packet makes up time that the one before it lost in the core.
  const double slowdown =
      std::max(static_cast<double>(flow.whole.end - flow.whole.start) / static_cast<double>(alone), 1.0);
  const auto add_to = [&](Slowdowns& slowdowns) {
    if (flow.whole.lost) {
      slowdowns.lossy += 1;
      return;
    }
    slowdowns.sums.add(slowdown);
    slowdowns.histogram.add(slowdown);
  };
  add_to(tallies_.front().slowdowns);
  if (tallies_.size() > 1) add_to(tallies_[flow.whole.traffic_class + 1U].slowdowns);
  std::size_t bin = 0;
  while (bin + 1 < bins_.size() && flow.size > bins_[bin].sizes.most) ++bin;
  add_to(by_size_[bin]);
}

void FlowMetrics::add_metrics(std::vector<Metric>& metrics) const {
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
    if (has_slowdown_) add("slowdown", Statistic::mean, [&tally] { return tally.slowdowns.sums; });
  }
  for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
    const Slowdowns& own = by_size_[bin];
    metrics.push_back({bins_[bin].prefix + "slowdown", {}, Statistic::mean, [&own] { return own.sums; }});
    metrics.push_back({bins_[bin].prefix + "lossy", {}, Statistic::frequency, [&own] {
                         return Sums{own.sums.count + own.lossy, own.lossy};
                       }});
  }
}

std::vector<std::pair<std::string, const DelayHistogram*>> FlowMetrics::distributions() const {
  std::vector<std::pair<std::string, const DelayHistogram*>> all;
  for (const Tally& tally : tallies_) {
    all.emplace_back(tally.prefix + "completion", &tally.completions);
    if (has_slowdown_) all.emplace_back(tally.prefix + "slowdown", &tally.slowdowns.histogram);
  }
  for (std::size_t bin = 0; bin < bins_.size(); ++bin)
    all.emplace_back(bins_[bin].prefix + "slowdown", &by_size_[bin].histogram);
  return all;
}

}  // namespace switchbench::testbench
