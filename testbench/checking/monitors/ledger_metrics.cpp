#include <algorithm>

#include "monitors/ledger.hpp"

namespace switchbench::testbench {

void Ledger::list_metrics() {
  metrics_ = tallies_.metrics(clock_, setup_.cycle_ns, fabric_.pipeline(), setup_.contract.multicast);
  const auto counts_packets = [](const Metric& metric) {
    return metric.name == "throughput" || metric.name == "offered_load";
  };

  if (setup_.contract.beats || has_sizes())
    metrics_.erase(std::remove_if(metrics_.begin(), metrics_.end(), counts_packets), metrics_.end());
  if (heads_) heads_->add_metrics(metrics_);
  metrics_.insert(metrics_.end(), instruments_.metrics.begin(), instruments_.metrics.end());
  if (class_metrics_) class_metrics_->add_metrics(metrics_);
  if (flows_) flows_->add_metrics(metrics_);
  if (!ideal_) return;
  const std::string whole = instruments_.delay_ends_at_handover ? "total_delay" : "delay";
  metrics_.push_back({std::string(ideal) + whole, {}, Statistic::mean, [this] { return ideal_->delays(); }});
  if (setup_.contract.multicast)
    metrics_.push_back(
        {std::string(ideal) + "copy_delay", {}, Statistic::mean, [this] { return ideal_->copy_delays(); }});
}

std::optional<std::size_t> Ledger::find_metric(std::string_view name) const {
  for (std::size_t index = 0; index < metrics_.size(); ++index) {
    if (metrics_[index].name == name && !metrics_[index].port) return index;
  }
  return std::nullopt;
}

std::vector<std::pair<std::string, const DelayHistogram*>> Ledger::distributions() const {
  std::vector<std::pair<std::string, const DelayHistogram*>> all = {
      {"delay", tallies_.histograms()[Tallies::of_delay]},
      {"total_delay", tallies_.histograms()[Tallies::of_total_delay]}};
  const auto add = [&](const auto& more) { all.insert(all.end(), more.begin(), more.end()); };
  if (class_metrics_) add(class_metrics_->distributions());
  if (flows_) add(flows_->distributions());
  return all;
}

std::vector<const DelayHistogram*> Ledger::histograms() const {
  std::vector<const DelayHistogram*> all;
  for (const auto& [name, histogram] : distributions()) all.push_back(histogram);
  return all;
}

}  // namespace switchbench::testbench
