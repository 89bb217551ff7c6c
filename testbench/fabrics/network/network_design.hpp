#pragma once

#include "network/channel_keys.hpp"
#include "network/router_check.hpp"
#include "network/theory.hpp"

namespace switchbench::testbench::network {

class NetworkDesign final : public Design {
 public:
  /// A network as `[fabric]` and `[node]` describe it.
  NetworkDesign(Scenario& scenario, const models::FabricConfig& common, const std::vector<FabricKind>& kinds,
                const std::vector<RoutingKind>& own_routings, std::uint32_t largest);
  /// A crossbar with virtual channels by itself, which is a network of one node.
  NetworkDesign(const Section& section, const models::FabricConfig& common);

  [[nodiscard]] Contract contract() const override;
  [[nodiscard]] Theory predict(const Traffic& traffic) const override;
  [[nodiscard]] std::string version() const override;
  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override;

 private:
  [[nodiscard]] const models::network::Channels* channels() const {
    return std::get_if<models::network::Channels>(&config_.nodes);
  }
  /// Of one class.
  [[nodiscard]] std::uint32_t lanes() const {
    return channels() != nullptr ? std::max(channels()->lanes / config_.classes.count, 1U) : 1;
  }
  void read_nodes(Scenario& scenario, const std::vector<FabricKind>& kinds, std::uint32_t largest);
  void refuse_deadlock(Scenario& scenario);

  Layout layout_;
  models::NetworkConfig config_;
  std::string node_table_ = "node.";
  bool is_shortest_ = true;
  bool may_deadlock_ = false;
  std::optional<NodeDesigns> nodes_;
  std::optional<Routes> routes_;
  std::optional<RouterCheck> check_;
};

/// Beyond those of every fabric.
[[nodiscard]] std::vector<std::string> metric_names();

}  // namespace switchbench::testbench::network
