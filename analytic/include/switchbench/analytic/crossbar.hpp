#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <switchbench/analytic/mmpp.hpp>
#include <switchbench/analytic/single_server.hpp>
#include <switchbench/analytic/status.hpp>

/// The input-queued crossbar. Times are in slots: a packet of mean length takes one on a line of rate 1.
namespace switchbench::analytic::crossbar {

using single_server::Moments;

/// An unslotted switch with FIFO inputs and exponential packet lengths. An output serves first the head
/// that was blocked first.
struct Switch {
  std::size_t inputs = 0;
  std::size_t outputs = 0;
  /// Links into each output, each at the output's rate. Above 1, an unlimited queue feeds the line.
  std::size_t speedup = 1;
  /// Entry [i][j] is the chance that input i's packet is for output j. One row stands for every input;
  /// none means uniform.
  std::vector<std::vector<double>> routing = {};
  /// Packets a slot, by output; none means 1.
  std::vector<double> output_rates = {};
  /// Packets an input, the head included.
  std::optional<std::size_t> buffer = std::nullopt;
};

/// One row of routing in which output 0 is `factor` times as likely as another (Eq. 15).
[[nodiscard]] std::vector<double> hotspot_routing(std::size_t outputs, double factor);

struct Figures {
  Moments blocking;         ///< The wait at the head of the input queue.
  Moments delay;            ///< From arrival until the packet has crossed.
  double throughput = 0.0;  ///< Packets carried a slot.
  double loss = 0.0;        ///< The share of packets that find the buffer full.
  double occupancy = 0.0;   ///< Mean packets at the input, the head included.
};

struct Result {
  /// `unstable` if any input queue, or any queue before an output line, grows without bound.
  Status status = Status::solved;
  /// No head is ever blocked (one input, or a link for every input), so the model approximates nothing.
  bool exact = false;
  /// Delays and loss over all packets; throughput and occupancy over the inputs.
  Figures overall;
  std::vector<Figures> inputs;
};

/// Manjunath and Sikdar's model, Eq. 1 to 16, with an arrival process for each input or one for all.
[[nodiscard]] Result solve(const Switch& fabric, const std::vector<Mmpp>& arrivals);

/// The same with Poisson arrivals of `load` packets a slot at every input.
[[nodiscard]] Result solve(const Switch& fabric, double load);

/// The largest mean load an input at which `solve` is stable without a buffer limit (Table I), with the
/// inputs' loads in the given proportions; none means equal.
[[nodiscard]] double maximum_throughput(const Switch& fabric, const std::vector<double>& proportions = {});

struct MeanDelay {
  Status status = Status::solved;
  bool exact = false;
  double delay = 0.0;     ///< From arrival until the packet has crossed.
  double blocking = 0.0;  ///< The wait at the head of the input queue.
};

/// A closer model than `solve` for Poisson arrivals of `load` at every input; it is stable up to the true
/// saturation. Empty if the inputs differ in routing or have a buffer limit.
[[nodiscard]] std::optional<MeanDelay> refined_delay(const Switch& fabric, double load);

/// Exact figures with every input backlogged, in packets an input a slot.
struct Saturation {
  /// `too_large` when over a dozen inputs with different routing all contend with each other.
  Status status = Status::solved;
  double throughput = 0.0;     ///< Crossing the fabric.
  double delivered = 0.0;      ///< Leaving on the lines: less, where speed-up overfills one.
  std::vector<double> inputs;  ///< Crossing, by input.
  /// The largest stable load, the same at every input. Known when all inputs have the same throughput.
  std::optional<double> stable_load;
};

/// From the closed product-form network in which the head packets circulate.
[[nodiscard]] Saturation saturation(const Switch& fabric);

/// A slotted switch with fixed-length cells, uniform destinations and no speed-up.
struct SlottedSwitch {
  std::size_t inputs = 0;
  std::size_t outputs = 0;
};

struct SlottedSaturation {
  double throughput = 0.0;  ///< Cells an input a slot.
  /// From the Markov chain of the heads: up to 16 inputs, or more with few outputs. Otherwise from a
  /// balance of moments that tends to 2 - sqrt 2 for a square switch.
  bool exact = false;
};

/// With FIFO inputs, whichever head an output picks.
[[nodiscard]] SlottedSaturation slotted_fifo_saturation(const SlottedSwitch& fabric);

/// How an output picks among the heads that want it.
enum class Order { fcfs, random };

/// Approximate, for FIFO inputs without a buffer limit and Bernoulli arrivals. The least delay is 1.
[[nodiscard]] MeanDelay slotted_fifo_delay(const SlottedSwitch& fabric, double load, Order order);

/// Cells an input a slot that one round of parallel iterative matching carries when every virtual output
/// queue is backlogged. Exact.
[[nodiscard]] double pim_saturation(const SlottedSwitch& fabric);

}  // namespace switchbench::analytic::crossbar
