#include <algorithm>
#include <cctype>

#include <switchbench/models/blocks/occupancy_meter.hpp>

#include "monitors/class_metrics.hpp"
#include "statistics/estimate.hpp"

namespace switchbench::testbench {
namespace {

double as_double(std::uint64_t count) { return static_cast<double>(count); }

/// A function that adds a metric of that class, or with none of the whole fabric.
auto adder_to(std::vector<Metric>& metrics, std::optional<std::size_t> traffic_class) {
  return [&metrics, traffic_class](const char* name, Statistic statistic, std::function<Sums()> sums) {
    metrics.push_back(
        {traffic_class ? of_class(*traffic_class, name) : name, {}, statistic, std::move(sums)});
  };
}

}  // namespace

std::string of_class(std::size_t traffic_class, const std::string& metric) {
  return "class" + std::to_string(traffic_class) + "." + metric;
}

std::pair<std::optional<std::size_t>, std::string> split_class(const std::string& metric) {
  const std::string_view word = "class";
  const std::size_t digit = word.size();
  if (metric.rfind(word, 0) != 0 || metric.find('.') != digit + 1 || metric[digit] < '0' ||
      metric[digit] > '9')
    return {std::nullopt, metric};
  return {metric[digit] - '0', metric.substr(digit + 2)};
}

std::vector<std::string> ClassMetrics::metric_names() {
  return {"occupancy",       "peak_occupancy", "peak_bytes",           "throughput_gbps",
          "cell_efficiency", "core_capacity",  "first_bit_latency_ns", "input_loss",
          "paused",          "victims",        "victim_delay"};
}

std::vector<std::pair<std::string, const DelayHistogram*>> ClassMetrics::distributions() const {
  std::vector<std::pair<std::string, const DelayHistogram*>> all;
  for (std::size_t index = 0; classes_ > 1 && index < classes_; ++index)
    all.emplace_back(of_class(index, "delay"), &delays_[index]);
  return all;
}

ClassMetrics::Tally ClassMetrics::tally_of(std::optional<std::size_t> traffic_class) const {
  if (traffic_class) return by_class_[*traffic_class];
  Tally all;
  for (const Tally& tally : by_class_) {
    all.offered.add(tally.offered);
    all.delivered.add(tally.delivered);
    all.dropped_at_input += tally.dropped_at_input;
  }
  return all;
}

void ClassMetrics::add_link_metrics(std::optional<std::size_t> traffic_class,
                                    std::vector<Metric>& metrics) const {
  std::vector<std::uint32_t> controlled;
  for (std::uint32_t index = 0; index < classes_; ++index) {
    if (traffic_class.value_or(index) == index &&
        setup_.promised.control[index] != analytic::services::Switch::Control::none)
      controlled.push_back(index);
  }
  if (controlled.empty()) return;
  using Totals = models::LinkedFabric::Totals;
  const auto total = [this, controlled](std::uint64_t Totals::*figure) {
    double sum = 0;
    for (const std::uint32_t index : controlled)
      sum += static_cast<double>(setup_.links->totals(index).*figure);
    return sum;
  };
  const auto add = adder_to(metrics, traffic_class);
  const auto lanes = static_cast<double>(controlled.size() * by_input_.size());
  const auto tally = [this, traffic_class] { return tally_of(traffic_class); };
  add("paused", Statistic::frequency, [=] {
    return Sums{elapsed_slots(slot_) * lanes, total(&Totals::stopped_slots)};
  });
  add("victims", Statistic::frequency, [=] {
    return Sums{as_double(tally().offered.packets), total(&Totals::victims)};
  });
  add("victim_delay", Statistic::mean, [=] {
    return Sums{total(&Totals::victims), total(&Totals::victim_slots)};
  });
}

void ClassMetrics::add_line_metrics(std::optional<std::size_t> traffic_class,
                                    std::vector<Metric>& metrics) const {
  const auto tally = [this, traffic_class] { return tally_of(traffic_class); };
  const auto add = adder_to(metrics, traffic_class);
  add("throughput_gbps", Statistic::frequency, [=] {
    return Sums{elapsed_slots(slot_) * as_double(by_input_.size()) * slot_ns_ / 8,
                as_double(tally().delivered.bytes)};
  });
  add("cell_efficiency", Statistic::frequency, [=] {
    return Sums{as_double(tally().offered.cells * framing_.cell_bytes), as_double(tally().offered.bytes)};
  });
  if (!links_ || links_->first_bit_latencies().empty()) return;
  add("first_bit_latency_ns", Statistic::mean, [=] {
    Sums ticks;
    for (std::size_t index = 0; index < classes_; ++index) {
      if (traffic_class.value_or(index) == index) ticks = ticks + links_->first_bit_latencies()[index];
    }
    return Sums{ticks.count, ticks.sum * slot_ns_ / as_double(slot_)};
  });
  if (traffic_class) return;
  add("core_capacity", Statistic::mean, [=] {
    const Volume offered = tally().offered;
    return Sums{as_double(offered.cells),
                as_double(offered.bytes + offered.packets * framing_.overhead_bytes) * framing_.byte_time /
                    as_double(slot_)};
  });
  if (!setup_.promised.input_buffer) return;
  add("input_loss", Statistic::frequency, [=] {
    return Sums{as_double(tally().offered.packets), tally().dropped_at_input};
  });
}

void ClassMetrics::add_metrics_of(std::optional<std::size_t> traffic_class,
                                  std::vector<Metric>& metrics) const {
  const auto tally = [this, traffic_class] { return tally_of(traffic_class); };
  const auto add = adder_to(metrics, traffic_class);
  const auto in_ns = [this](const Sums& slots) {
    return Sums{slots.count, slots.sum * slot_ns_ + slots.count * pipeline_ns_};
  };
  const auto input_slots = [this] { return elapsed_slots(slot_) * static_cast<double>(by_input_.size()); };
  if (traffic_class) {
    add("delay", Statistic::mean, [=] { return tally().delay; });
    add("delay_variance", Statistic::variance, [=] { return tally().delay; });
    add("latency_ns", Statistic::mean, [=] { return in_ns(tally().delay); });
    add("loss", Statistic::frequency, [=] {
      return Sums{as_double(tally().offered.packets), tally().dropped};
    });
    add("occupancy", Statistic::mean, [=] {
      return Sums{elapsed_slots(slot_),
                  static_cast<double>(tally().cell_slots + tally().held * slot_of(now()))};
    });
  }
  if (traffic_class || setup_.sized) {
    add("throughput", Statistic::frequency, [=] {
      return Sums{input_slots(), line_time(tally().delivered)};
    });
    add("offered_load", Statistic::frequency, [=] {
      return Sums{input_slots(), line_time(tally().offered)};
    });
  }
  if (framing_.cell_bytes != 0) add_line_metrics(traffic_class, metrics);
  add_link_metrics(traffic_class, metrics);
}

void ClassMetrics::add_metrics(std::vector<Metric>& metrics) const {
  add_metrics_of(std::nullopt, metrics);
  for (Port input = 0; setup_.sized && input < by_input_.size(); ++input) {
    for (const auto& [name, side] :
         {std::pair("throughput", &Input::delivered), {"offered_load", &Input::offered}}) {
      metrics.push_back({name, input, Statistic::frequency, [this, volume = &(by_input_[input].*side)] {
                           return Sums{elapsed_slots(slot_), line_time(*volume)};
                         }});
    }
  }
  for (const auto& [name, unit] : {std::pair("peak_occupancy", 1U), {"peak_bytes", framing_.cell_bytes}}) {
    if (setup_.meter == nullptr || unit == 0) continue;
    metrics.push_back({name, {}, Statistic::constant, [meter = setup_.meter, size = unit] {
                         return Sums{1, static_cast<double>(meter->occupancy().deeper_than.size() * size)};
                       }});
  }
  for (std::size_t index = 0; classes_ > 1 && index < classes_; ++index) add_metrics_of(index, metrics);
}

}  // namespace switchbench::testbench
