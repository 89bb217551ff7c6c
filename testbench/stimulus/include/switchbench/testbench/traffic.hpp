#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include <switchbench/analytic/mmpp.hpp>
#include <switchbench/analytic/services.hpp>

namespace switchbench::testbench {

enum class Arrivals {
  bernoulli,
  bursty,
  poisson,
  mmpp,
  self_similar,
  saturated,
  trace,
  incast,
  all_to_all,
  flows,
  constant
};
enum class Destinations { uniform, hotspot, diagonal, matrix };
enum class Lengths { fixed, exponential, imix, beats };

struct InputTraffic {
  double load = 0;         ///< Copies a slot; 0 for saturated sources and traces, which ask for none.
  double packet_rate = 0;  ///< Packets a slot.
  double burst = 1;        ///< Mean cells in a burst of `bursty` arrivals.
  /// For Poisson, MMPP and self-similar arrivals: the independent processes whose sum they are.
  std::vector<analytic::Mmpp> processes;
  bool evenly_spaced = false;  ///< Each packet is followed by a gap in proportion to its length.
};

/// A scenario's traffic, as theory needs to know it.
struct Traffic {
  Arrivals arrivals = Arrivals::bernoulli;
  std::vector<InputTraffic> inputs;

  std::vector<double> fanout{0, 1};  ///< Probability by number of copies.
  double mean_fanout = 1;

  Destinations destinations = Destinations::uniform;
  std::vector<std::vector<double>> routing;  ///< [input][output] probabilities, for all `destinations`.

  Lengths lengths = Lengths::fixed;

  /// Slots over which the arrivals stay correlated; 0 if they have no memory.
  double time_scale = 0;

  bool own_source = false;  ///< A user's source. Theory knows nothing of it, so `arrivals` is `trace`.
  std::vector<double> beats{0, 1};  ///< Probability by length, in beats or cells, if `lengths` is `beats`.
  double mean_beats = 1;

  std::vector<double> classes{1};  ///< The share of the packets in each.
  /// Sizes with their shares, in rising order; none where packets are cells. Loads are then shares of each
  /// port's own line, and `mean_beats` is a packet's slots on the fastest.
  std::vector<std::pair<std::uint32_t, double>> bytes = {};
  analytic::services::Framing framing = {};
  std::uint64_t period = 0;       ///< Slots, of an incast or an all-to-all.
  std::uint32_t senders = 0;      ///< Of an incast.
  std::uint64_t flow_size = 0;    ///< What an input sends an output in a period, in one flow or several.
  double background = 0;          ///< The load that goes on beside either.
  bool background_flows = false;  ///< That load is of flows, rather than of single packets.
  bool listed_flows = false;      ///< The trace has a row for each flow, rather than for each packet.

  [[nodiscard]] double mean_load() const;
  [[nodiscard]] bool equal_loads() const;
  [[nodiscard]] std::vector<double> packet_rates() const;
  /// Copies a slot bound for each output, or the share of its line that they need.
  [[nodiscard]] std::vector<double> output_loads() const;
  /// Whether any input is `evenly_spaced`.
  [[nodiscard]] bool has_even_inputs() const;
  /// Whether all that goes to an output is evenly spaced, so that it can be exactly full.
  [[nodiscard]] bool is_regular_at(std::uint32_t output) const;
  /// Whether the traffic is deterministic: all inputs are evenly spaced, and nothing about a packet is
  /// random.
  [[nodiscard]] bool is_deterministic() const;
  /// The longest packet, in cells or beats.
  [[nodiscard]] std::uint32_t longest_in_cells() const;
  [[nodiscard]] bool has_flows() const { return period != 0 || arrivals == Arrivals::flows || listed_flows; }
  /// Whether any flows start at random, with sizes from a distribution.
  [[nodiscard]] bool has_random_flows() const { return arrivals == Arrivals::flows || background_flows; }
  /// Whether the packets are a recording, rather than a random sample.
  [[nodiscard]] bool is_replay() const { return arrivals == Arrivals::trace && !own_source; }
  /// Whether the sources offer a stated load, unlike saturated ones and traces.
  [[nodiscard]] bool has_load() const {
    return arrivals != Arrivals::saturated && arrivals != Arrivals::trace;
  }
};

}  // namespace switchbench::testbench
