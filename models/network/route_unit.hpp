#pragma once

#include <switchbench/models/random.hpp>

#include "network/distances.hpp"
#include "network/nodes.hpp"

namespace switchbench::models::network {

/// Where a packet may go from a node. Sets have a bit for each lane, or output.
struct Way {
  Port output = 0;
  std::uint64_t lanes = 0;
  std::uint64_t adaptive_outputs = 0;  ///< Which it prefers, in `adaptive_lanes` that are empty.
  std::uint64_t adaptive_lanes = 0;
};

/// Applies the routing and its detours, and picks among equal steps.
class RouteUnit {
 public:
  /// `config` outlives it. Each class has so many `lanes`, from class 0 up. Throws ConfigError.
  RouteUnit(const NetworkConfig& config, std::uint32_t lanes);

  /// For a packet whose head has come by that lane of the link. Call it once a node.
  [[nodiscard]] Way route(Trip& trip, LinkId link, std::uint32_t lane, const Nodes& nodes);

 private:
  [[nodiscard]] NodeId node_of(Port end) const { return topology_.links[topology_.exits[end]].from; }
  [[nodiscard]] Step pick(const Trip& trip, const Position& position);
  void plan_detour(Trip& trip, LinkId link, const Nodes& nodes);

  const Topology& topology_;
  Routing routing_;
  Detours detours_;
  bool spray_;
  std::uint64_t salt_;
  Random random_;
  std::optional<Distances> distances_;
  std::uint32_t lanes_;  // of a class; the sets below are class 0's
  std::uint64_t all_lanes_;
  std::uint64_t adaptive_lanes_ = 0;
  std::vector<std::uint64_t> lanes_of_;  // by group; with detours, first those of the way there
  std::vector<Step> steps_;
};

}  // namespace switchbench::models::network
