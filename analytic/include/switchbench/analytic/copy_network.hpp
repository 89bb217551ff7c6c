#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <switchbench/analytic/status.hpp>

/// Lee's copy network under Bernoulli arrivals. "The paper" is Sikdar and Manjunath, "Queueing Analysis of
/// Scheduling Policies in Copy Networks of Space Based Multicast Packet Switches".
///
/// Delays are in slots; a packet served in the slot of its arrival has delay 1. Throughputs and loads are
/// copies an input a slot. Figures for a port that has no traffic are what a lone packet there would see.
namespace switchbench::analytic::copy_network {

/// Where the running sum starts: at the first port left unserved or part-served, or always at port 0.
enum class Scheduler { cyclic, acyclic };

struct Network {
  std::size_t outputs = 0;
  std::vector<double> rates;   ///< Packets a slot, 0 to 1; one for each input.
  std::vector<double> fanout;  ///< As fanout.hpp builds it; at most `outputs` copies.
  Scheduler scheduler = Scheduler::cyclic;
  bool split = false;  ///< Whether the first request that does not fit gets the outputs that are left.
};

struct UnbufferedPort {
  double overflow = 0;    ///< P(the running sum here exceeds the outputs), busy port or not.
  double loss = 0;        ///< The fraction of its packets that do not get all their copies.
  double throughput = 0;  ///< Includes the copies of part-served packets.
};

struct Unbuffered {
  std::vector<UnbufferedPort> ports;
  double overflow = 0;    ///< Mean over ports.
  double loss = 0;        ///< Over all packets.
  double throughput = 0;  ///< Mean over ports.
};

/// Exact, for all four policies, when a request not served in its own slot is dropped. For acyclic service
/// `overflow` is the paper's Eq. 3.
[[nodiscard]] Unbuffered unbuffered(const Network& network);

/// Lee's upper bound on each port's unbuffered `overflow` (Eq. 4, at its best s). Under cyclic service any
/// port may come last, so each gets the bound for the sum of all.
[[nodiscard]] std::vector<double> chernoff_bounds(const Network& network);

/// One input's queue, or the mean of all: over packets for delay and loss, over ports for the rest.
/// Service probability, loss and throughput need no steady state, and stand when the status is `unstable`.
struct Queue {
  Status status = Status::solved;
  double service_probability = 0;  ///< mu: that the head packet is served in a slot.
  double mean_delay = 0;           ///< Of the packets that were not dropped.
  double delay_variance = 0;
  double occupancy = 0;  ///< Packets, head included, after a slot's arrival and before its service.
  double full = 0;       ///< P(the buffer is full) at that moment: the paper's "overflow probability".
  double loss = 0;       ///< The fraction of packets that find the buffer full.
  double throughput = 0;
};

struct Queues {
  Queue overall;  ///< Solved if every port that has traffic is.
  std::vector<Queue> ports;
};

/// The paper's approximation for service without splitting (Eq. 5 to 19); with splitting it throws.
/// `buffer` is in packets an input, head included, and at least 1; without it, buffers are unlimited.
/// Cyclic service of unequal rates is `too_large` beyond 128 inputs.
[[nodiscard]] Queues paper_queues(const Network& network, std::optional<std::size_t> buffer = std::nullopt);

struct Estimate {
  Status status = Status::solved;
  double value = 0;
};

/// The paper's GI/D/N approximation (Eq. 22) to the mean delay of a copy, for cyclic service with splitting
/// and unlimited buffers; for other policies it throws. It is a lower bound. Hundreds of different rates
/// are `too_large`.
[[nodiscard]] Estimate paper_copy_delay(const Network& network);

/// The paper's sustainable throughput: the largest mean load that keeps every unlimited queue stable, when
/// the rates grow in proportion (equally, if all are zero) and none passes 1. Throws for acyclic service
/// with splitting, which the paper leaves unsolved.
[[nodiscard]] Estimate paper_saturation(const Network& network);

struct Delay {
  Status status = Status::solved;
  double mean_delay = 0;
};

struct Delays {
  Delay overall;  ///< Over all packets; solved if every port that has traffic is.
  std::vector<Delay> ports;
  /// The fan-outs left out as too rare would add over 5% to some port's mean delay in the very long run.
  bool rare_stalls = false;
};

/// Under acyclic service without splitting, a packet that needs nearly all the outputs waits until the ports
/// ahead are nearly all idle at once. One packet in a billion can then make up most of the mean delay, though
/// no run ever meets it. So the refined model leaves out the largest fan-outs, as far as their total
/// probability is at most `rarest` (0 to 0.01). To compare with a run, pass about 1 / (packets an input).
inline constexpr double default_rarest = 1e-6;

/// Mean packet delay with unlimited buffers, for all four policies: an approximation that remembers the
/// backlog from slot to slot. Cyclic service gives every port the overall figure, and is `too_large` unless
/// all rates above zero are equal. So is whatever would take more than about two seconds.
[[nodiscard]] Delays refined_delays(const Network& network, double rarest = default_rarest);

/// As `paper_saturation`, by the refined model and with its limits. Exact for cyclic service.
[[nodiscard]] Estimate refined_saturation(const Network& network, double rarest = default_rarest);

}  // namespace switchbench::analytic::copy_network
