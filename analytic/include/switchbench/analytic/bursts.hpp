#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <switchbench/analytic/copy_network.hpp>
#include <switchbench/analytic/distribution.hpp>
#include <switchbench/analytic/mmpp.hpp>
#include <switchbench/analytic/status.hpp>

namespace switchbench::analytic::bursts {

// Slotted switches under bursts, hot spots and unequal loads; docs/theory/bursts.md derives each model. A
// burst is a geometric number of cells in consecutive slots, all for one output, and another may follow at
// once. So bursts of 1 are Bernoulli traffic. The least delay is 1.

/// Inputs that are alike, as one output sees them.
struct Feed {
  std::size_t inputs = 1;
  double rate = 0;   ///< Packets an input a slot, to any output.
  double burst = 1;  ///< The mean.
  double share = 1;  ///< Of an input's bursts that are for this output.
};

/// An output's queue, with the timing of output_buffered.hpp.
struct Server {
  std::size_t channels = 1;
  double service_probability = 1;
  std::optional<std::size_t> buffer = std::nullopt;  ///< With the packets in service.
  double effort = 1;  ///< The share of about a second that a solution may take; it counts steps, not time.
};

struct Figures {
  Status status = Status::solved;
  bool exact = false;
  double mean_delay = 0;  ///< Of the packets that are stored.
  double throughput = 0;  ///< Packets a slot, in all.
  double loss = 0;
};

struct Queue : Figures {
  std::optional<Distribution> occupancy = std::nullopt;  ///< At the end of a slot. A finite queue has it.
};

/// Exact for an unlimited queue that sends a packet a slot, at any size unless a dozen or more inputs all
/// differ. Otherwise exact while the chain is small enough, at about a dozen inputs.
[[nodiscard]] Queue output_queue(const std::vector<Feed>& feeds, const Server& server);

/// `inputs` sources of `process` each pass a line that carries a packet a slot, and send each packet to this
/// output with the chance `share`. The delay includes the wait for that line. Exact only where no packet
/// waits at the output.
[[nodiscard]] Queue output_queue(const Mmpp& process, std::size_t inputs, double share, const Server& server);

/// One input, for the models below, which are all approximate.
struct Input {
  double rate = 0;
  double burst = 1;
  std::vector<double> routing = {1};  ///< By output; not read by a copy network.
};

/// A crossbar with FIFO inputs and one link an output. `buffer` includes the head.
[[nodiscard]] Figures fifo_crossbar(const std::vector<Input>& inputs, std::optional<std::size_t> buffer);

/// The delay is until a packet's last copy. `network.rates` is not read.
[[nodiscard]] Figures copy_network(const copy_network::Network& network, const std::vector<Input>& inputs,
                                   std::optional<std::size_t> buffer);

/// Outputs that are alike, and the occupancy that each would have with the whole memory to itself.
struct Sharers {
  std::size_t outputs = 1;
  Distribution alone;
};

/// A memory of `size` cells, shared completely or, given `alpha`, under dynamic thresholds. It gives no
/// `loss`.
[[nodiscard]] Figures shared_memory(const std::vector<Sharers>& sharers, std::size_t size,
                                    std::optional<double> alpha);

}  // namespace switchbench::analytic::bursts
