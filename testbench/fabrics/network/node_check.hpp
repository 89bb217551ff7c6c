#pragma once

#include <switchbench/analytic/services.hpp>
#include <switchbench/models/network.hpp>

namespace switchbench::testbench::network {

/// Holds the nodes of a network of fabrics, and the links that lead to them, to their laws. A breach is a
/// SystemC error that names the node.
class NodeChecks final : private tlm::tlm_analysis_if<models::network::Hop> {
 public:
  explicit NodeChecks(models::Network& network);
  ~NodeChecks() override;

  /// For the next node. Returns the laws that it is held to.
  std::vector<analytic::laws::Promise> add(std::vector<analytic::Architecture> stages,
                                           const analytic::services::Switch& links);

 private:
  class Node;

  void write(const models::network::Hop& hop) override;

  models::Network& network_;
  std::vector<std::unique_ptr<Node>> nodes_;
};

}  // namespace switchbench::testbench::network
