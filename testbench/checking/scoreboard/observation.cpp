#include "scoreboard/observation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "statistics/estimate.hpp"

namespace switchbench::testbench {
namespace {

Counts count_packets(const Ledger& ledger) {
  const InputTally total = ledger.tallies().total();
  const std::vector<Record>& records = ledger.packet_table().records();
  // A packet counts as dropped from its first lost copy, though others may still be under way.
  const auto whole = std::count_if(records.begin(), records.end(), [](const Record& record) {
    return record.id != Record::unused && !record.lost;
  });
  return {total.offered, ledger.delivered(), total.dropped, static_cast<std::uint64_t>(whole)};
}

/// The factor that corrects a replay's offered load, whose window goes on after the trace until the fabric is
/// empty.
double stretch_by_drain(const Ledger& ledger, const History& history, const Sampling& sampling) {
  const Ticks start = ledger.fabric().clock().ticks(history.start());
  const Ticks end = sampling.end_time.value_or(now());
  return end > start ? static_cast<double>(now() - start) / static_cast<double>(end - start) : 1;
}

/// Generous estimates of the size of one episode of a rare event, for a run that has seen too few to measure
/// it. They come from the queues' ordinary behaviour, which every run shows.
struct Clumps {
  double loss = 1;      ///< Packets.
  double overflow = 1;  ///< Slots.
};

Clumps clumps_of(const Ledger& ledger, const History& history, const Sampling& sampling,
                 const std::string& delay = "delay") {
  const std::vector<Sums> series = history.series(*ledger.find_metric(delay));
  const std::optional<Estimate> mean = estimate(series, Statistic::mean);
  if (!mean) return {};
  const double variance = estimate(series, Statistic::variance)->value;
  // A queue's tail falls off exponentially, on the scale E[W^2] / 2 E[W] of the wait W. That is also how far
  // a queue which reaches a limit would go beyond it, unless a single burst takes it further.
  const double wait = mean->value - (ledger.setup().contract.slotted ? 1 : 0);
  const double tail = wait > 0 ? (variance + wait * wait) / (2 * wait) : 0;
  const double packets = std::max({1.0, sampling.time_scale, tail * ledger.setup().contract.copies_per_slot});
  // A queue stays over a limit for less than its correlation time, taken as the number of packets that amount
  // to one independent sample of delay.
  const bool known = variance > 0 && std::isfinite(mean->standard_error);
  const double memory = known ? mean->samples * std::pow(mean->standard_error, 2) / variance : 0;
  // If sizes are exponential, a random event belongs to an episode of twice the mean size.
  return {2 * packets, std::max(2 * packets, memory)};
}

/// Whether the metric is a loss that the laws rule out.
bool cannot_happen(const Ledger& ledger, const std::string& name) {
  const auto [traffic_class, metric] = split_class(name);
  if (metric != "loss" && metric != "incomplete") return false;
  if (ledger.setup().lossless || !traffic_class) return ledger.setup().lossless;
  return (ledger.setup().contract.lossless_classes >> *traffic_class & 1U) != 0;
}

/// Whether a frequency counts common events, whose interval need not allow for episodes.
bool is_everyday(const std::string& metric) {
  return metric.rfind("throughput", 0) == 0 || metric == "offered_load" || metric == "share" ||
         metric == "cell_efficiency" || metric == "incomplete";
}

/// Widens a load's interval for evenly spaced traffic. Its batches are all alike, so their spread does not
/// show the error from the packets that the window's ends cut off.
void allow_for_grain(Estimate& load, const Grain& grain, Slots window) {
  const double error = grain.slots / static_cast<double>(window.count()) + grain.rounding * load.value;
  if (load.value == 0) return;
  load.standard_error = std::max(load.standard_error, error / 2);
  load.interval = {std::min(std::max(load.value - error, 0.0), load.interval.least),
                   std::max(load.value + error, load.interval.most)};
}

/// The window's histograms of the figure whose mean has that name; none if the ledger keeps none.
std::vector<DelayHistogram::Counts> batches_of(const Ledger& ledger, const History& history,
                                               const std::string& mean) {
  const auto distributions = ledger.distributions();
  for (std::size_t index = 0; index < distributions.size(); ++index) {
    if (distributions[index].first == mean) return history.delays(index);
  }
  return {};
}

void make_exact(Estimate& estimate) {
  estimate.interval = {estimate.value, estimate.value};
  estimate.none_seen = false;
  estimate.episodes.reset();
}

std::vector<SlowdownBin> slowdown_by_size(const Ledger& ledger, const History& history, bool replay) {
  std::vector<SlowdownBin> bins;
  for (const auto& [sizes, prefix] : ledger.flows()->size_bins()) {
    const Sums all = history.series(*ledger.find_metric(prefix + "lossy"), 1).front();
    if (all.count == 0) continue;
    SlowdownBin& bin = bins.emplace_back(SlowdownBin{sizes, static_cast<std::uint64_t>(all.count - all.sum),
                                                     static_cast<std::uint64_t>(all.sum)});
    if (bin.flows == 0) continue;
    const std::vector<DelayHistogram::Counts> batches = batches_of(ledger, history, prefix + "slowdown");
    bin.mean = *estimate(history.series(*ledger.find_metric(prefix + "slowdown")), Statistic::mean);
    bin.median = *estimate_far_quantile(batches, 0.5, false);
    bin.p99 = *estimate_far_quantile(batches, 0.99, false);
    for (Estimate* figure : {&bin.mean, &bin.median, &bin.p99}) {
      if (replay) make_exact(*figure);
    }
  }
  return bins;
}

NetworkLoads network_loads(const Ledger& ledger, const History& history) {
  const std::vector<double> rates = history.rates();
  if (rates.empty()) return {};
  NetworkLoads network = ledger.instruments().network;
  for (std::size_t link = 0; link < rates.size(); ++link) network.links[link].load = rates[link];
  return network;
}

/// Where no queue follows a hand-over, the total delay is the delay.
void add_totals(std::vector<Measurement>& measured) {
  for (const Measurement& one : std::vector(measured)) {
    if (one.metric == "delay" || one.metric == "delay_p99" || one.metric == "delay_p999")
      measured.push_back({"total_" + one.metric, one.port, one.estimate});
  }
}

}  // namespace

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

Observation observe(const Ledger& ledger, const History& history, const Sampling& sampling) {
  Observation observation;
  observation.counts = count_packets(ledger);
  observation.warmup = history.start();
  observation.window = history.length();
  observation.pipeline = ledger.fabric().pipeline();
  if (ledger.class_metrics() != nullptr) observation.timeline = ledger.class_metrics()->timeline();
  if (history.batches() == 0) return observation;
  observation.network = network_loads(ledger, history);

  const auto add = [&](const std::string& name, std::optional<Port> port, std::optional<Estimate> estimate) {
    if (!estimate) return;
    if (split_class(name).second == "offered_load") {
      const double stretch = stretch_by_drain(ledger, history, sampling);
      estimate->value *= stretch;
      estimate->interval = {estimate->interval.least * stretch, estimate->interval.most * stretch};
    }
    if (sampling.grain && (name == "offered_load" || name == "throughput"))
      allow_for_grain(*estimate, *sampling.grain, history.length());
    // A replay is not a random sample, and a fabric that cannot drop has exactly no loss.
    if (sampling.replay || cannot_happen(ledger, name)) make_exact(*estimate);
    observation.measured.push_back({name, port, *estimate});
  };
  const auto add_tail = [&](const std::string& mean, bool far) {
    const std::vector<DelayHistogram::Counts> batches = batches_of(ledger, history, mean);
    const bool whole = ledger.setup().contract.slotted;
    add(mean + "_p99", {}, estimate_quantile(batches, 0.99, whole));
    if (far) add(mean + "_p999", {}, estimate_far_quantile(batches, 0.999, whole));
  };

  const Clumps clumps = clumps_of(ledger, history, sampling);
  const double unmet = unmet_clump(sampling.rare_states, static_cast<double>(history.length().count()));
  for (std::size_t index = 0; index < ledger.metrics().size(); ++index) {
    const Metric& metric = ledger.metrics()[index];
    if (metric.name.rfind(Ledger::ideal, 0) == 0 || FlowMetrics::is_by_size(metric.name)) continue;
    if (metric.statistic == Statistic::constant) {
      const double value = metric.totals().sum;
      add(metric.name, metric.port,
          Estimate{value, {value, value}, Statistic::constant, 0, 1, HUGE_VAL, false, {}, 1, {}});
      continue;
    }
    // A design's own frequencies are taken to clump as overflow does.
    const auto [traffic_class, own] = split_class(metric.name);
    const bool is_load = is_everyday(own);
    std::optional<Estimate> found =
        estimate(history.series(index), metric.statistic,
                 is_load ? 1
                 : own == "loss" && traffic_class
                     ? clumps_of(ledger, history, sampling, of_class(*traffic_class, "delay")).loss
                 : own == "loss" ? clumps.loss
                                 : clumps.overflow,
                 is_load ? 0 : unmet);
    if (found && metric.statistic == Statistic::frequency && !is_load)
      found->episodes = count_episodes(history.series(index, history.batches()));
    add(metric.name, metric.port, found);
    if (metric.port) continue;
    if (own == "delay_variance") add_tail(metric.name.substr(0, metric.name.rfind('_')), true);
    if (own == "total_delay" || own == "completion") add_tail(metric.name, own == "total_delay");
    if (own == "slowdown")
      add(metric.name + "_p99", {},
          estimate_far_quantile(batches_of(ledger, history, metric.name), 0.99, false));
  }
  if (ledger.flows() != nullptr)
    observation.slowdown_by_size = slowdown_by_size(ledger, history, sampling.replay);
  if (!ledger.find_metric("total_delay")) add_totals(observation.measured);
  observation.delay_tail = tail_of(history.delays(Tallies::of_delay, 1).front());
  return observation;
}

std::vector<Prediction> ideal_delays(const Ledger& ledger, const History& history,
                                     const Observation& observation) {
  std::vector<Prediction> delays;
  for (std::size_t index = 0; index < ledger.metrics().size() && history.batches() != 0; ++index) {
    const std::string& name = ledger.metrics()[index].name;
    if (name.rfind(Ledger::ideal, 0) != 0) continue;
    const std::string metric = name.substr(Ledger::ideal.size());
    const Sums sums = history.series(index, 1).front();
    if (sums.count == 0 || find_estimate(observation.measured, metric) == nullptr) continue;
    delays.push_back({metric,
                      "ideal",
                      sums.sum / sums.count,
                      Trust::unjudged("the same packets in unlimited output queues"),
                      {}});
  }
  return delays;
}

void keep_only_rates(Observation& observation) {
  std::vector<Measurement>& measured = observation.measured;
  measured.erase(std::remove_if(measured.begin(), measured.end(),
                                [](const Measurement& one) {
                                  return one.estimate.statistic == Statistic::mean ||
                                         one.estimate.statistic == Statistic::variance;
                                }),
                 measured.end());
  observation.delay_tail.clear();
  observation.slowdown_by_size.clear();
}

}  // namespace switchbench::testbench
