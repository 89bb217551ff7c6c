#include "fabrics/copy_network/queue_probe.hpp"

#include <numeric>

namespace switchbench::testbench::copy_network {

QueueProbe::QueueProbe(const models::FabricConfig& config, std::optional<std::uint32_t> threshold)
    : outputs_(config.outputs),
      slot_(config.clock.ticks(Slots(1))),
      counts_running_sums_(config.buffer == 0U && !threshold),
      threshold_(threshold),
      packet_slots_(config.inputs),
      overflows_(config.inputs) {
  if (!threshold && config.buffer > 0U) threshold_ = *config.buffer - 1;
}

void QueueProbe::add_metrics(Instruments& instruments) const {
  const auto add = [&](const char* name, Statistic statistic, const std::vector<std::uint64_t>* totals) {
    instruments.metrics.push_back({name, {}, statistic, [this, totals] {
                                     return Sums{elapsed_slots(slot_) * static_cast<double>(totals->size()),
                                                 std::accumulate(totals->begin(), totals->end(), 0.0)};
                                   }});
    for (Port input = 0; input < totals->size(); ++input) {
      instruments.metrics.push_back(
          {name, input, statistic, [this, totals, input] {
             return Sums{elapsed_slots(slot_), static_cast<double>((*totals)[input])};
           }});
    }
  };
  add("occupancy", Statistic::mean, &packet_slots_);
  if (counts_running_sums_ || threshold_) add("overflow", Statistic::frequency, &overflows_);
}

void QueueProbe::write(const models::CopySlot& slot) {
  const std::size_t inputs = packet_slots_.size();
  for (std::size_t input = 0; input < inputs; ++input) packet_slots_[input] += slot.depths[input];
  if (threshold_) {
    for (std::size_t input = 0; input < inputs; ++input)
      overflows_[input] += slot.depths[input] > *threshold_ ? 1 : 0;
  } else if (counts_running_sums_) {
    std::uint32_t sum = 0;
    for (std::size_t step = slot.start; step < slot.start + inputs; ++step) {
      const std::size_t input = step < inputs ? step : step - inputs;
      sum += slot.requests[input];
      overflows_[input] += sum > outputs_ ? 1 : 0;
    }
  }
}

}  // namespace switchbench::testbench::copy_network
