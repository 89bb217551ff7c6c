#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/analytic/bursts.hpp>
#include <switchbench/analytic/output_buffered.hpp>
#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

/// Exact theory for any fabric whose outputs behave as separate queues.
namespace switchbench::testbench::output_buffered {

struct Service {
  std::uint32_t channels = 1;
  double probability = 1;
  std::optional<std::uint32_t> buffer;  ///< An output's, with the packets in service.
  bool lossless = true;                 ///< Whether the fabric never drops, by stalling if need be.
};

/// Outputs that have the same arrivals, and so the same figures.
struct OutputGroup {
  double outputs = 0;
  analytic::output_buffered::Port port;
  analytic::output_buffered::Result result;
};

struct OutputQueues {
  std::vector<OutputGroup> groups;
  double outputs = 0;
  double carried = 0;  ///< Copies a slot, over all outputs.
  double loss = 0;
  double packets = 0;  ///< Held at the end of a slot, over all outputs.
  double mean_delay = 0;
  std::optional<analytic::Distribution> delay;  ///< Only under Bernoulli arrivals, as is `unfinished_work`.
  bool exact = true;
  bool has_occupancies = true;  ///< The groups' distributions, beside their means.

  /// Adds a figure of these queues, as `exact` or `refined`.
  void add(Theory& theory, const std::string& metric, double value) const;
};

/// Marks a lossless fabric unstable if an output is offered what it cannot send, under any traffic with a
/// load.
void check_capacity(Theory& theory, const Traffic& traffic, const Service& service);

/// Adds `saturation`: the load, in the traffic's proportions, that fills the busiest output or input.
void add_saturation(Theory& theory, const Traffic& traffic, const Service& service);

/// Solves each output. If there is no model for the traffic or it has no answer, `theory` gets a note.
[[nodiscard]] std::optional<OutputQueues> solve_outputs(Theory& theory, const Traffic& traffic,
                                                        const Service& service);

/// For each output with traffic of its own: how many are like it, and its feeds. The traffic is unicast.
[[nodiscard]] std::vector<std::pair<double, std::vector<analytic::bursts::Feed>>> feeds_by_output(
    const Traffic& traffic);

/// Adds `delay_variance` and `delay_p99`, which hold where an output serves in order of arrival.
void add_delay_spread(Theory& theory, const OutputQueues& queues);

/// Adds `loss` and `throughput`.
void add_loss(Theory& theory, const Traffic& traffic, const OutputQueues& queues);

/// Whether all inputs have one load and spread it evenly over as many outputs, one copy a packet.
[[nodiscard]] bool is_uniform_and_square(const Traffic& traffic);

}  // namespace switchbench::testbench::output_buffered
