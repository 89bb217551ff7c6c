#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <switchbench/testbench/network_loads.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

class BeatSender;

/// Running totals since the start of a run.
struct Sums {
  double count = 0;
  double sum = 0;
  double squares = 0;  ///< Needed for a variance only.

  void add(double sample) {
    count += 1;
    sum += sample;
    squares += sample * sample;
  }
};

enum class Statistic {
  mean,       ///< sum / count, of something that needs a steady state, such as a delay
  variance,   ///< of the samples
  frequency,  ///< sum / count, where `sum` counts events, which may be rare
  constant,   ///< `sum`, which is known before the run
};

struct Metric {
  std::string name;
  std::optional<Port> port;  ///< The input it is about; the whole fabric if empty.
  Statistic statistic = Statistic::mean;
  std::function<Sums()> totals;  ///< Read between batches of slots.
};

/// A copy that the monitors saw pass.
struct Passage {
  Port input = 0;
  Port output = 0;  ///< The socket it left by; at a hand-over, the packet's address.
  Ticks created = 0;
  Ticks time = 0;
  double length = 0;  ///< Slots; 0 on a slotted fabric.
  bool last = true;   ///< Whether it is the last of its packet's copies to leave.
  std::uint8_t traffic_class = 0;
};

/// A check that a fabric makes itself. It fails by SC_REPORT_ERROR with the id "switchbench/<name>".
struct FabricCheck {
  std::string name;
  std::function<std::string()> evidence;  ///< What was checked, if the run ends without that error.
};

/// What a design wants measured, beyond the delay, throughput and loss that every fabric gets.
struct Instruments {
  std::vector<Metric> metrics;
  std::vector<FabricCheck> checks;
  std::function<void()> every_slot;  ///< Called between slots.
  std::function<void(const Passage&)> on_departure;
  std::function<void(const Passage&)> on_handover;
  /// If set, `delay` ends at the fabric's hand-over, and this much of the time until then is pipeline.
  std::optional<Cycles> delay_ends_at_handover;
  /// Of a fabric that hands over to a second one: the pipeline until then.
  std::optional<Cycles> first_stage_pipeline;
  /// Set by a fabric with FIFO inputs, to have `blocking` measured: the rate of each output, or none if it
  /// has slots.
  std::optional<std::vector<double>> fifo_output_rates;
  BeatSender* beats = nullptr;  ///< Set by a switch in RTL, whose pins show more than its sockets.
  NetworkLoads network = {};    ///< Set by a network, with no loads yet.
  const std::vector<std::uint64_t>* cells_sent = nullptr;  ///< On each of those links, since the start.
};

/// Slots that have begun, as a count for Sums.
[[nodiscard]] double elapsed_slots(Ticks slot);

}  // namespace switchbench::testbench
