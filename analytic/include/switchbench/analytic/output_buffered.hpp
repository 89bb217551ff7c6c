#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <switchbench/analytic/distribution.hpp>
#include <switchbench/analytic/status.hpp>

/// The output-buffered switch of Nada and Rakha, "Performance Evaluation of Space Division Output
/// Buffered Switches". In each slot, every busy channel of a port first finishes its packet with
/// `service_probability`; then the slot's arrivals are stored while there is room. Packets enter service
/// in order of arrival, at the earliest in the next slot.
namespace switchbench::analytic::output_buffered {

/// A square switch under uniform Bernoulli traffic.
struct Switch {
  std::size_t ports = 1;
  double load = 0;                 ///< Packets a slot that arrive at an input, and so at an output.
  std::size_t channels = 1;        ///< An output's servers.
  double service_probability = 1;  ///< Above 0.
  /// The packets that an output holds, those in service included. None: unlimited.
  std::optional<std::size_t> buffer = std::nullopt;
};

/// One output under any traffic that is independent from slot to slot.
struct Port {
  std::vector<double> arrivals;  ///< Element k is the probability of k arrivals in a slot.
  std::size_t channels = 1;
  double service_probability = 1;
  std::optional<std::size_t> buffer = std::nullopt;
};

/// The `arrivals` from independent inputs, each of which sends the port a packet with its own probability.
[[nodiscard]] std::vector<double> arrivals_from(const std::vector<double>& input_probabilities);

/// Exact figures of one output. Times are in slots and are those of the packets that are stored.
struct Result {
  Status status = Status::solved;
  double throughput = 0;  ///< Packets a slot.
  double loss = 0;        ///< The fraction of arriving packets that find no room.
  double mean_occupancy = 0;
  double mean_delay = 0;
  Distribution occupancy;        ///< Packets at the end of a slot, its arrivals included.
  Distribution unfinished_work;  ///< The slots of service that those packets still need, summed.
  Distribution queueing_time;    ///< Slots between the arrival slot and the first slot of service.
  Distribution delay;            ///< Queueing time and service; the paper calls it waiting time.
};

/// An unlimited buffer is `unstable` once arrivals reach channels * service_probability a slot, and
/// `too_large` just short of that.
[[nodiscard]] Result solve(const Switch& fabric);
[[nodiscard]] Result solve(const Port& port);

/// The paper's generating functions, inverted. They let the channels share one packet's work and count
/// queueing time as the work ahead, so they equal the `Result`'s only for one channel.
struct PaperResult {
  Status status = Status::solved;
  Distribution unfinished_work;  ///< Eq. 37.
  Distribution queueing_time;    ///< Eq. 49.
  Distribution waiting_time;     ///< Eq. 54.
};

/// The buffer must be unlimited.
[[nodiscard]] PaperResult solve_paper(const Switch& fabric);
[[nodiscard]] PaperResult solve_paper(const Port& port);

}  // namespace switchbench::analytic::output_buffered
