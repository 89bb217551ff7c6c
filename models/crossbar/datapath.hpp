#pragma once

#include "common/queue_row.hpp"
#include "crossbar/matcher.hpp"

namespace switchbench::models::crossbar {

/// The scheduler's latency. Throws ConfigError for a configuration that no crossbar can have.
[[nodiscard]] Cycles checked_scheduler_latency(const CrossbarConfig& config);

/// The blocks common to the slotted and unslotted crossbars.
class Datapath {
 public:
  explicit Datapath(const CrossbarConfig& config);

  /// With speed-up, an unlimited queue for each class stands between an output's links and its line.
  void push_output(Packet& packet, std::uint32_t lane, Ticks time);
  blocks::QueuesInterface::Taken pop_output(Port output, std::uint32_t lane, Ticks time);

  [[nodiscard]] std::uint64_t packets() const { return meter.packets() + output_packets; }
  [[nodiscard]] Counts counts() const;
  [[nodiscard]] DepthTotals depth_totals(Port input) const;

  QueueRow inputs;
  std::vector<std::unique_ptr<Matcher>> matchers;  ///< By class.
  blocks::Part<CrosspointsInterface> crosspoints;
  std::optional<blocks::Part<blocks::QueuesInterface>> outputs;
  blocks::OccupancyMeter& meter;
  PortSet occupied_outputs;
  std::uint64_t output_packets = 0;  ///< Crossed but not yet sent; with slots, in cells.
};

}  // namespace switchbench::models::crossbar
