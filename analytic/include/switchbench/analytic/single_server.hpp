#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <switchbench/analytic/mmpp.hpp>
#include <switchbench/analytic/status.hpp>

/// One first-come first-served server in continuous time: MAP/PH/1 and MAP/PH/1/K. Results are exact.
namespace switchbench::analytic::single_server {

/// A Markovian arrival process. d0 + d1 is an irreducible generator.
struct Map {
  std::vector<std::vector<double>> d0;  ///< Rates of the moves that bring no packet, and the diagonal.
  std::vector<std::vector<double>> d1;  ///< Rates of the moves that bring one.
};

/// The time until a Markov chain leaves its phases.
struct PhaseType {
  std::vector<double> initial;                 ///< Sums to 1.
  std::vector<std::vector<double>> generator;  ///< What a row's sum lacks of zero is its rate of leaving.
};

struct Queue {
  Map arrivals;
  PhaseType service;
  std::optional<std::size_t> buffer = std::nullopt;  ///< Packets, the one in service included.
};

/// Of a time in slots.
struct Moments {
  double mean = 0.0;
  double second = 0.0;  ///< The mean square.

  [[nodiscard]] double variance() const { return second - mean * mean; }
};

/// `too_large` above 32 arrival states without a buffer limit, or for a buffer of some ten thousand packets.
struct Result {
  Status status = Status::solved;
  Moments delay;            ///< From an accepted packet's arrival to the end of its service.
  double throughput = 0.0;  ///< Packets accepted a slot.
  double loss = 0.0;        ///< The share of packets that find the buffer full.
  double occupancy = 0.0;   ///< Mean packets, the one in service included.
};

[[nodiscard]] Result solve(const Queue& queue);

/// Exponential service: the curve without head-of-line blocking that a crossbar is compared with.
[[nodiscard]] Result solve(const Mmpp& arrivals, double service_rate = 1.0,
                           std::optional<std::size_t> buffer = std::nullopt);

}  // namespace switchbench::analytic::single_server
