#pragma once

#include <switchbench/models/topology.hpp>
#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// A value of `fabric.routing`.
struct RoutingKind {
  std::string name;
  /// May throw models::ConfigError for a topology that it does not suit.
  std::function<models::network::Routing(const models::network::Topology& topology)> make;
};

/// The built-in network, with routings of your own beside its.
[[nodiscard]] FabricKind network_with(const std::vector<RoutingKind>& own_routings);

}  // namespace switchbench::testbench
