#pragma once

#include <switchbench/analytic/bursts.hpp>

#include "core/matrix.hpp"
#include "core/pmf.hpp"

namespace switchbench::analytic::bursts {

/// Arrivals that follow a Markov chain. In each slot it moves, and then its new phase brings packets.
struct Phases {
  Matrix moves;
  std::vector<Pmf> arrivals;
};

/// Whether a queue of that many phases and `most_arrivals` a slot can be solved with that buffer.
[[nodiscard]] bool is_affordable(double phases, double most_arrivals, std::size_t buffer,
                                 const Server& server);

/// Exact for those phases. Without a buffer the queue must be stable, and is cut off where it hardly ever
/// gets.
[[nodiscard]] Queue modulated_queue(const Phases& phases, const Server& server);

/// The number of `sources` that are on, up to `most`. Each is on for the `share` of slots, and its state in
/// one slot has the correlation `memory` with that in the next.
[[nodiscard]] Matrix count_of_sources(std::size_t sources, double share, double memory, std::size_t most);

}  // namespace switchbench::analytic::bursts
