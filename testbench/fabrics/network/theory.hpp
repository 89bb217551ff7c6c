#pragma once

#include "network/layout.hpp"
#include "network/node_designs.hpp"
#include "network/routes.hpp"

namespace switchbench::testbench::network {

/// What theory is told of a network.
struct Description {
  const Layout& layout;
  const models::NetworkConfig& config;
  const Routes& routes;
  const NodeDesigns* nodes;  ///< Null where they have channels.
  bool is_shortest;          ///< The routing promises the fewest hops.
};

[[nodiscard]] analytic::network::Routers routers_of(const models::NetworkConfig& config);

[[nodiscard]] Theory predict(const Description& network, const Traffic& traffic);

}  // namespace switchbench::testbench::network
