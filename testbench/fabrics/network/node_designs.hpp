#pragma once

#include <deque>

#include <switchbench/models/network.hpp>
#include <switchbench/testbench/design.hpp>

#include "common/configuration.hpp"
#include "laws/node_laws.hpp"

namespace switchbench::testbench::network {

/// Those that only a crossbar with `queues = "vc"` has.
[[nodiscard]] std::vector<Key> channel_keys();
[[nodiscard]] models::network::Channels read_channels(const Section& section);

/// A design for each node, which reads `[node]` as it would `[fabric]`.
class NodeDesigns {
 public:
  /// Throws InputError.
  NodeDesigns(Scenario& scenario, const models::NetworkConfig& network, const std::vector<FabricKind>& kinds);

  [[nodiscard]] const Design& design(models::network::NodeId node) const { return *nodes_[node].design; }
  [[nodiscard]] const std::string& kind() const { return kind_; }
  [[nodiscard]] const models::FabricConfig& config() const { return nodes_.front().config; }
  [[nodiscard]] bool may_drop() const { return design(0).contract().may_drop || !never_drops(config()); }

  /// Holds the node to its architecture's laws.
  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, models::network::NodeId node);
  /// Once all have been built.
  void add_instruments(Instruments& instruments);

 private:
  struct Node {
    models::FabricConfig config;
    std::unique_ptr<Design> design;
    Instruments instruments = {};
    std::vector<analytic::Architecture> stages = {};  ///< Those that it is held to.
    std::unique_ptr<NodeLaws> laws = {};
  };

  std::string kind_;
  bool several_cells_;
  std::deque<Node> nodes_;
};

}  // namespace switchbench::testbench::network
