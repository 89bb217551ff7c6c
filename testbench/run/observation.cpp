#include "run/observation.hpp"

#include <algorithm>
#include <numeric>

namespace switchbench::testbench {
namespace {

/// A point wherever the share has fallen by a twentieth, which is plenty for a plot.
std::vector<std::pair<double, double>> tail_of(const DelayHistogram::Counts& counts) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  std::vector<std::pair<double, double>> tail;
  double rest = total;
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    if (counts[bin] == 0) continue;
    if (tail.empty() || rest / total < 0.95 * tail.back().second) {
      tail.emplace_back(DelayHistogram::lower_edge(bin), rest / total);
    }
    rest -= static_cast<double>(counts[bin]);
  }
  return tail;
}

Counts count_packets(const Monitor& monitor) {
  const InputTally total = monitor.tallies().total();
  const std::vector<Record>& records = monitor.book().records();
  // A packet counts as dropped from its first lost copy, though others may still be under way.
  const auto whole = std::count_if(records.begin(), records.end(),
                                   [](const Record& record) { return record.id != 0 && !record.lost; });
  return {total.offered, monitor.delivered(), total.dropped, static_cast<std::uint64_t>(whole)};
}

/// A replay's window goes on until the fabric is empty, but the load that it offers is the trace's alone.
double stretch_by_drain(const Bench& bench, const History& history) {
  const Ticks start = bench.fabric().clock().ticks(history.start());
  const Ticks end = bench.driver().end_time().value_or(now());
  return end > start ? static_cast<double>(now() - start) / static_cast<double>(end - start) : 1;
}

}  // namespace

Observation observe(const Plan& plan, const Bench& bench, const History& history) {
  Observation observation;
  observation.counts = count_packets(bench.monitor());
  observation.warmup = history.start();
  observation.window = history.length();
  observation.pipeline = bench.fabric().pipeline();
  if (history.batches() == 0) return observation;

  const auto add = [&](const std::string& name, std::optional<Port> port, std::optional<Estimate> estimate) {
    if (!estimate) return;
    if (name == "offered_load") estimate->value *= stretch_by_drain(bench, history);
    // A replay is no sample of anything, and a fabric that cannot drop has no loss to be unsure of.
    if (plan.traffic.arrivals == Arrivals::trace || (name == "loss" && plan.lossless())) {
      estimate->interval = {estimate->value, estimate->value};
      estimate->none_seen = false;
    }
    observation.measured.push_back({name, port, *estimate});
  };
  for (std::size_t index = 0; index < bench.metrics().size(); ++index) {
    const Metric& metric = bench.metrics()[index];
    add(metric.name, metric.port, estimate(history.series(index), metric.statistic));
    if (metric.name == "delay_variance" && !metric.port) {
      add("delay_p99", {}, estimate_quantile(history.delays(), 0.99, plan.contract.slotted));
    }
  }
  observation.delay_tail = tail_of(history.delays(1).front());
  return observation;
}

void keep_only_rates(Observation& observation) {
  std::vector<Measurement>& measured = observation.measured;
  measured.erase(
      std::remove_if(measured.begin(), measured.end(),
                     [](const Measurement& one) { return one.estimate.statistic != Statistic::frequency; }),
      measured.end());
  observation.delay_tail.clear();
}

}  // namespace switchbench::testbench
