#pragma once

#include <deque>

#include <switchbench/models/network.hpp>
#include <switchbench/testbench/design.hpp>

#include "common/configuration.hpp"
#include "links/link_plan.hpp"
#include "network/node_check.hpp"

namespace switchbench::testbench::network {

/// A design for each node, and the links that lead to it. They are read as one switch's are: the node's keys
/// from `[node]`, and the links' from `[fabric]`.
class NodeDesigns {
 public:
  /// Throws InputError.
  NodeDesigns(Scenario& scenario, const models::NetworkConfig& network, const std::vector<FabricKind>& kinds,
              std::uint32_t largest);

  [[nodiscard]] const Design& design(models::network::NodeId node) const { return *nodes_[node].design; }
  [[nodiscard]] const std::string& kind() const { return kind_; }
  [[nodiscard]] const models::FabricConfig& config() const { return nodes_.front().config; }
  [[nodiscard]] bool has_flow_control() const { return config().classes.lossless != 0; }
  [[nodiscard]] bool may_drop() const;
  /// A bit for each that flow control keeps from loss at every node.
  [[nodiscard]] std::uint32_t lossless_classes() const;

  /// It refers to this object.
  [[nodiscard]] models::network::Fabrics fabrics();
  /// Holds each node of the network that was built from those, and its links, to their laws.
  void watch(models::Network& network, Instruments& instruments);

 private:
  struct Node {
    models::FabricConfig config;
    std::unique_ptr<Design> design;
    LinkPlan links;
    Instruments instruments = {};
  };

  void add_node(Scenario& own, const FabricKind& kind, models::FabricConfig config,
                std::vector<Slots> port_delay);

  std::string kind_;
  std::uint32_t largest_;
  std::deque<Node> nodes_;
  std::optional<NodeChecks> checks_;
};

}  // namespace switchbench::testbench::network
