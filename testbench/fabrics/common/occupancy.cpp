#include "common/occupancy.hpp"

#include <switchbench/models/blocks/occupancy_meter.hpp>

#include "common/input_metric.hpp"

namespace switchbench::testbench {

std::optional<std::uint32_t> read_overflow_threshold(const Section& section,
                                                     std::optional<std::uint32_t> buffer) {
  if (section.prefix() != "fabric.") return std::nullopt;
  const auto given = section.scenario.integer_or("measure.overflow_above", "none", {0, 1'000'000'000});
  if (given) return static_cast<std::uint32_t>(*given);
  return buffer > 0U ? std::optional(*buffer - 1) : std::nullopt;
}

void add_occupancy(Instruments& instruments, models::Fabric& fabric, std::optional<std::uint32_t> threshold,
                   bool by_input) {
  using Totals = models::blocks::OccupancyMeter::Totals;
  models::blocks::OccupancyMeter* meter = fabric.occupancy_meter();
  const Ticks slot = fabric.clock().ticks(Slots(1));
  const auto add = [&](const char* name, Statistic statistic, double Totals::*ticks) {
    const auto slots_of = [=](Port buffer) {
      return meter->totals(buffer, now()).*ticks / static_cast<double>(slot);
    };
    if (by_input) {
      return add_input_metric(instruments, name, statistic, meter->buffers(), [=](Port input) {
        return Sums{elapsed_slots(slot), slots_of(input)};
      });
    }
    instruments.metrics.push_back({name, {}, statistic, [=] {
                                     Sums all{elapsed_slots(slot) * meter->buffers()};
                                     for (Port buffer = 0; buffer < std::min(meter->buffers(), max_ports);
                                          ++buffer)
                                       all.sum += slots_of(buffer);
                                     return all;
                                   }});
  };
  add("occupancy", Statistic::mean, &Totals::packet_ticks);
  if (!threshold) return;
  meter->set_threshold(*threshold);
  add("overflow", Statistic::frequency, &Totals::overflow_ticks);
}

}  // namespace switchbench::testbench
