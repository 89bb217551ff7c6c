#pragma once

#include <cstdint>
#include <optional>

#include <switchbench/models/fabric.hpp>
#include <switchbench/models/occupancy.hpp>
#include <switchbench/testbench/instruments.hpp>

namespace switchbench::testbench {

/// Measures `occupancy`, a buffer's mean content at the end of a slot, and, given a threshold, `overflow`,
/// the share of slots that a buffer ends with more. A fabric that sleeps is empty, and writes nothing.
class OccupancyProbe final : public tlm::tlm_analysis_if<models::Occupancy>,
                             public tlm::tlm_analysis_if<std::uint32_t> {
 public:
  OccupancyProbe(const Clock& clock, std::uint32_t buffers, std::optional<std::uint32_t> threshold)
      : slot_(clock.ticks(Slots(1))), buffers_(buffers), threshold_(threshold) {}

  void add_metrics(Instruments& instruments) const {
    instruments.metrics.push_back(
        {"occupancy", {}, Statistic::mean, [this] { return over_time(packet_slots_); }});
    if (!threshold_) return;
    instruments.metrics.push_back(
        {"overflow", {}, Statistic::frequency, [this] { return over_time(overflows_); }});
  }

  /// A sum over the buffers and the slots so far, as the totals of a mean.
  [[nodiscard]] Sums over_time(std::uint64_t total) const {
    return {elapsed_slots(slot_) * buffers_, static_cast<double>(total)};
  }

  void write(const models::Occupancy& occupancy) override {
    packet_slots_ += occupancy.packets;
    if (threshold_ && *threshold_ < occupancy.deeper_than.size())
      overflows_ += occupancy.deeper_than[*threshold_];
  }

  /// For a fabric with one buffer.
  void write(const std::uint32_t& packets) override {
    packet_slots_ += packets;
    overflows_ += threshold_ && packets > *threshold_ ? 1 : 0;
  }

 private:
  Ticks slot_;
  std::uint32_t buffers_;
  std::optional<std::uint32_t> threshold_;
  std::uint64_t packet_slots_ = 0;
  std::uint64_t overflows_ = 0;
};

}  // namespace switchbench::testbench
