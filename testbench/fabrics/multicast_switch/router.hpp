#pragma once

#include <memory>
#include <string>
#include <vector>

#include <switchbench/testbench/design.hpp>

#include "common/configuration.hpp"

namespace switchbench::testbench::multicast_switch {

/// The unicast stage: another built-in fabric, whose keys are written with `router_` before them.
struct Router {
  models::FabricConfig config;
  std::unique_ptr<Design> design;
  /// Whether a packet's way to its output is the same from every input. Such a router cannot reorder a flow
  /// that is dealt round its inputs, unless it stalls or serves out of order.
  bool blind_to_inputs = false;
  /// Whether an output sends whenever the router holds a packet for it, so its mean delay ignores the inputs.
  bool work_conserving = false;
};

[[nodiscard]] std::vector<Key> router_keys();

/// `whole` is the configuration of the multicast switch.
[[nodiscard]] Router read_router(const Section& keys, const models::FabricConfig& whole);

/// Elaborates the router. A ConfigError names the key as the user writes it.
[[nodiscard]] std::unique_ptr<models::Fabric> build(const Router& router, const char* name,
                                                    Instruments& instruments);

}  // namespace switchbench::testbench::multicast_switch
