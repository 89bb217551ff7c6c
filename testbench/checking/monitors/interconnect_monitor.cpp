#include <cmath>
#include <fstream>

#include <fmt/format.h>

#include <switchbench/testbench/interconnect_monitor.hpp>

#include "scoreboard/run_status.hpp"
#include "statistics/estimate.hpp"
#include "statistics/rolling_history.hpp"
#include "statistics/steady_state.hpp"

namespace switchbench::testbench {
namespace {

/// Ticks per nanosecond; below 1 if the time resolution is coarser than a nanosecond.
double ticks_a_ns() {
  const Ticks whole = sc_core::sc_time(1, sc_core::SC_NS).value();
  return whole != 0 ? static_cast<double>(whole) : 1 / std::round(to_time(1).to_seconds() * 1e9);
}

}  // namespace

class InterconnectMonitor::Impl final : public tlm::tlm_analysis_if<models::Transaction> {
 public:
  Impl(models::InterconnectBase& interconnect, const Setup& setup)
      : slot_(interconnect.config().clock.ticks(Slots(1))),
        ticks_a_ns_(ticks_a_ns()),
        initiators_(interconnect.config().initiators),
        targets_(interconnect.config().targets),
        metrics_(list_metrics()),
        history_(metrics_, {&latencies_}, setup.warmup),
        trace_path_(setup.trace) {
    if (!trace_path_.empty()) {
      trace_.open(trace_path_);
      trace_ << "time (ns),input,output,length (bytes)\n";
      flush_trace();
    }
    interconnect.started.bind(*this);
    interconnect.completed.bind(*this);
  }

  void write(const models::Transaction& one) override {
    history_.mark_if_due(Slots(now() / slot_), counts_.in_flight);
    if (one.end == 0) {
      ++counts_.offered;
      ++counts_.in_flight;
      if (trace_.is_open())
        trace_ << fmt::format("{:.3f},{},{},{}\n", static_cast<double>(one.start) / ticks_a_ns_,
                              one.initiator, one.target, std::max(one.bytes, 1U));
      return;
    }
    ++counts_.delivered;
    --counts_.in_flight;
    const double latency = static_cast<double>(one.end - one.start) / ticks_a_ns_;
    latencies_.add(latency);
    for (Tally* tally : {&all_, &initiators_[one.initiator], &targets_[one.target]}) {
      tally->latency.add(latency);
      tally->bytes += one.bytes;
    }
  }

  Result result(const std::vector<Expectation>& limits) {
    if (trace_.is_open()) flush_trace();
    const History history = history_.until(Slots(now() / slot_), counts_.in_flight);
    Result result;
    result.inputs = static_cast<Port>(initiators_.size());
    Observation& observed = result.observed.emplace();
    observed.counts = counts_;
    observed.warmup = history.start();
    observed.window = history.length();
    for (std::size_t index = 0; index < metrics_.size(); ++index) {
      const Metric& metric = metrics_[index];
      if (const auto found = estimate(history.series(index), metric.statistic))
        observed.measured.push_back({metric.name, metric.port, *found});
      const auto tail = index == 0 ? estimate_quantile(history.delays(0), 0.99, false) : std::nullopt;
      if (tail) observed.measured.push_back({"latency_ns_p99", {}, *tail});
    }
    const bool steady = has_settled(history, 0) && batches_are_independent(history, 0);
    score(result, limits,
          steady ? RunStatus{}
                 : RunStatus{Verdict::inconclusive, "the latency is not steady",
                             "Inconclusive: the figures are those of this run, but it is too short or uneven "
                             "for their intervals."});
    return result;
  }

 private:
  struct Tally {
    Sums latency;
    double bytes = 0;
  };

  [[nodiscard]] std::vector<Metric> list_metrics() const {
    std::vector<Metric> metrics;
    const auto add = [&](const std::string& prefix, std::optional<Port> port, const Tally* tally) {
      metrics.push_back({prefix + "latency_ns", port, Statistic::mean, [tally] { return tally->latency; }});
      metrics.push_back({prefix + "throughput_gbps", port, Statistic::mean, [this, tally] {
                           return Sums{static_cast<double>(now()) / ticks_a_ns_, 8 * tally->bytes};
                         }});
    };
    add("", {}, &all_);
    for (Port port = 0; port < initiators_.size(); ++port) add("", port, &initiators_[port]);
    for (Port port = 0; port < targets_.size(); ++port)
      add(fmt::format("target{}.", port), {}, &targets_[port]);
    return metrics;
  }

  void flush_trace() {
    if (!trace_.flush()) throw InputError(trace_path_.string() + ": cannot write the trace there");
  }

  Ticks slot_;
  double ticks_a_ns_;
  Counts counts_;
  Tally all_;
  std::vector<Tally> initiators_;
  std::vector<Tally> targets_;
  DelayHistogram latencies_;
  std::vector<Metric> metrics_;
  RollingHistory history_;
  std::filesystem::path trace_path_;
  std::ofstream trace_;
};

InterconnectMonitor::InterconnectMonitor(models::InterconnectBase& interconnect, const Setup& setup)
    : impl_(std::make_unique<Impl>(interconnect, setup)) {}

InterconnectMonitor::~InterconnectMonitor() = default;

Result InterconnectMonitor::result(const std::vector<Expectation>& limits) { return impl_->result(limits); }

}  // namespace switchbench::testbench
