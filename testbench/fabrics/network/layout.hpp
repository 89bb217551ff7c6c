#pragma once

#include <switchbench/models/network.hpp>
#include <switchbench/testbench/network.hpp>

namespace switchbench::testbench::network {

/// A scenario's topology.
struct Layout {
  std::string kind;  ///< As `fabric.topology` spells it; empty for a file.
  models::network::Topology topology;
  std::uint32_t radix = 0;  ///< Of a butterfly or a fat tree.
  std::uint32_t levels = 0;
  std::string digest = {};  ///< Of the file.
};

/// Throws InputError.
[[nodiscard]] Layout read_layout(Scenario& scenario);

/// The words that `fabric.topology` may be. Any other is a file.
[[nodiscard]] const std::vector<std::string>& topology_names();

/// Sets the routing, its detours and the spread. Returns the routing's name.
std::string read_routing(Scenario& scenario, const Layout& layout, const std::vector<RoutingKind>& own,
                         models::NetworkConfig& config);

/// Links without a delay of their own get one of `delays`. Throws InputError.
[[nodiscard]] models::network::Topology read_links_file(const std::string& path,
                                                        const models::network::LinkDelays& delays);

}  // namespace switchbench::testbench::network
