#include "reports/leading_figures.hpp"

#include <algorithm>
#include <cmath>

#include "monitors/class_metrics.hpp"
#include "reports/labels.hpp"
#include "reports/table.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

/// The scale from the mean `slots` to the mean `latency`, unless the run's own two means show that it does
/// not hold, as they may for RTL with several clocks.
std::optional<LatencyScale> scale_between(const Result& result, const std::string& slots,
                                          const std::string& latency) {
  const Estimate* from = find_estimate(result.observed->measured, slots);
  const Estimate* to = find_estimate(result.observed->measured, latency);
  if (from == nullptr || to == nullptr) return std::nullopt;
  const bool in_cycles = latency == "latency_cycles";
  const double cycle = in_cycles ? 1 : number_at(result.scenario, "clock.period_ns");
  // RTL's latency is 0 through a wire, whose delay is 1.
  const bool rtl = std::get<std::string>(result.scenario.at("fabric.kind").data) == "rtl";
  const double pipeline = static_cast<double>(result.observed->pipeline.count()) - (rtl && in_cycles ? 1 : 0);
  const LatencyScale scale{cycle * number_at(result.scenario, "clock.cycles_per_slot"), cycle * pipeline};
  if (std::abs(scale(from->value) - to->value) > 1e-3 * to->value) return std::nullopt;
  return scale;
}

class FigureList {
 public:
  FigureList(const Result& result, bool of_classes) : result_(result), of_classes_(of_classes) {}

  void add_delays() {
    if (has("throughput_gbps")) return add_latencies("ns");
    if (has("latency_cycles")) return add_latencies("cycles");
    add({"delay", "delay_p99", "delay_p999"});
    if (has_output_queue(result_.observed->measured)) add({"total_delay", "total_delay_p99"});
  }

  void add_rates() {
    add({has("throughput_gbps") ? "throughput_gbps" : "throughput"});
    if (result_.verdict == Verdict::unstable) add({"throughput", "offered_load"});
    add({"loss"});
    add_if_seen("input_loss");
    add({"saturation", has("peak_bytes") ? "peak_bytes" : "peak_occupancy", "paused"});
    const auto threshold = result_.scenario.find("measure.overflow_above");
    if (threshold != result_.scenario.end() && std::holds_alternative<std::int64_t>(threshold->second.data))
      figures.push_back({"overflow", "Occupancy above " + to_toml(threshold->second) + " (share of time)"});
  }

  void add_flows() {
    const std::optional<LatencyScale> scale = scale_between(result_, "completion", "completion_ns");
    if (has("throughput_gbps") && scale) {
      add({"completion_ns"});
      figures.push_back({"completion_p99", "p99 completion (ns)", scale});
    } else {
      add({"completion", "completion_p99"});
    }
    add_if_seen("incomplete");
    add({"slowdown", "slowdown_p99"});
  }

  /// A model is compared in the metric's own unit, whichever leads.
  void add_checked() {
    for (const Check& check : result_.checks) {
      const std::string name = check.name.substr(check.name.rfind("expect ", 0) == 0 ? 7 : 0);
      const auto [traffic_class, metric] = split_class(name.substr(0, name.find(' ')));
      const bool leads = check.verdict == Verdict::pass && is_among(metric, "delay throughput");
      if (traffic_class.has_value() == of_classes_ && (leads || stands_out(check))) add({metric});
    }
  }

  void add_users_own() {
    for (const Measurement& one : result_.observed->measured) {
      const std::string metric = split_class(one.metric).second;
      if (metric_labels().count(metric) == 0) add({metric});
    }
  }

  void add(std::initializer_list<std::string> metrics) {
    for (const std::string& metric : metrics) {
      const auto same = [&](const LeadingFigure& one) { return one.metric == metric && !one.scale; };
      if (std::none_of(figures.begin(), figures.end(), same)) figures.push_back({metric, label_of(metric)});
    }
  }

  std::vector<LeadingFigure> figures;

 private:
  [[nodiscard]] bool has(const std::string& metric) const {
    return find_estimate(result_.observed->measured, metric) != nullptr;
  }

  void add_if_seen(const std::string& metric) {
    if (has(metric) && result_.measured(metric).value > 0) add({metric});
  }

  void add_latencies(const std::string& unit) {
    // A class's delay always runs to the output socket, as latency does.
    const std::string delay =
        !of_classes_ && has_output_queue(result_.observed->measured) ? "total_delay" : "delay";
    const std::string latency = "latency_" + unit;
    const std::optional<LatencyScale> scale = scale_between(result_, "total_delay", latency);
    if (!scale) return add({latency, delay, delay + "_p99", delay + "_p999"});
    if (of_classes_ && unit == "cycles") {
      figures.push_back({delay, label_of(latency), scale});
    } else {
      add({latency});
    }
    figures.push_back({delay + "_p99", "p99 latency (" + unit + ")", scale});
    figures.push_back({delay + "_p999", "p99.9 latency (" + unit + ")", scale});
    add({"first_bit_latency_ns", "unloaded_latency", "idle_cycles", "hops"});
  }

  const Result& result_;
  bool of_classes_;
};

}  // namespace

Estimate LatencyScale::operator()(Estimate slots) const {
  slots.value = (*this)(slots.value);
  slots.interval = {(*this)(slots.interval.least), (*this)(slots.interval.most)};
  return slots;
}

std::vector<LeadingFigure> leading_figures(const Result& result, bool of_classes) {
  FigureList list(result, of_classes);
  if (!result.observed) {
    for (const Prediction& one : result.predicted) {
      if (one.metric != "offered_load") list.add({split_class(one.metric).second});
    }
    return list.figures;
  }
  list.add_delays();
  list.add_rates();
  list.add_flows();
  list.add_checked();
  list.add_users_own();
  return list.figures;
}

bool stands_out(const Check& check) {
  if (check.verdict == Verdict::fail || check.verdict == Verdict::inconclusive) return true;
  if (check.comparison) return check.comparison->model == "twin";
  return check.name.find("splitting") != std::string::npos ||
         is_among(check.name.substr(0, check.name.find(' ')),
                  "expect twin lockstep protocol waived unchecked");
}

}  // namespace switchbench::testbench
