#pragma once

#include <switchbench/models/blocks/arbiters.hpp>
#include <switchbench/models/fabric.hpp>

namespace switchbench::models {

using Arbiters = blocks::Part<blocks::ArbitersInterface>;

/// The model, or its replacement; and if `config.rtl` names "arbiter", RTL that decides beside it. Throws
/// ConfigError if the RTL cannot be had.
[[nodiscard]] std::unique_ptr<blocks::Block<blocks::ArbitersInterface>> make_arbiters(
    const char* name, const FabricConfig& config, const blocks::ArbitersInterface::Setup& setup);

/// The arbiters' latency, for a scheduler that must state its own before it builds them. Only RTL can be
/// asked in advance; any other arbiter is taken to need one cycle.
[[nodiscard]] Cycles arbiter_latency(const FabricConfig& config, Port requesters);

}  // namespace switchbench::models
