#pragma once

#include <optional>

#include <switchbench/testbench/traffic.hpp>

#include "sources/rare_states.hpp"

namespace switchbench::testbench {

// A source that is seldom on brings much of its load in a few long bursts. A run that holds too few of them
// is low and looks precise, however short the source's memory. These give the slots that hold enough: five
// visits a batch to the rarest state. They are 0 for traffic without bursts.

/// For the figures of one input.
[[nodiscard]] double slots_for_rare_bursts(const InputTraffic& input);

/// For the figures of the whole fabric, to which every input contributes. A rare state counts on its own if
/// its bursts are long enough to move the mean delay.
[[nodiscard]] double slots_for_rare_bursts(const Traffic& traffic,
                                           const std::vector<RareStates::Group>& rare);

/// The losses that one more episode may bring, by the rare states that so many slots hardly meet. What such
/// a run saw says nothing of them.
[[nodiscard]] double unmet_clump(const std::vector<RareStates::Group>& rare, double slots);

/// By how much the load that evenly spaced inputs are seen to offer may be off, though no batch differs from
/// another.
struct Grain {
  double slots = 0;     ///< Of the longest packet, which a window counts whole or not at all.
  double rounding = 0;  ///< As a share: a packet's time on the line is whole ticks.
};
/// Nothing unless some input is evenly spaced.
[[nodiscard]] std::optional<Grain> grain_of(const Traffic& traffic);

}  // namespace switchbench::testbench
