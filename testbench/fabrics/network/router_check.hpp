#pragma once

#include <switchbench/analytic/network.hpp>
#include <switchbench/models/network.hpp>
#include <switchbench/testbench/instruments.hpp>

namespace switchbench::testbench::network {

/// Hands the record of a network with channels to its routers' laws. A breach is a SystemC error that names
/// the router.
class RouterCheck final : public tlm::tlm_analysis_if<models::network::ChannelRecord> {
 public:
  /// `config` outlives it.
  RouterCheck(const models::NetworkConfig& config, const analytic::network::Graph& graph,
              const analytic::network::Routers& routers)
      : config_(config), laws_(graph, routers) {}

  void write(const models::network::ChannelRecord& record) override;
  static void add_promises(Instruments& instruments);

 private:
  const models::NetworkConfig& config_;
  analytic::network::RouterLaws laws_;
  std::vector<analytic::network::RouterLaws::Move> moves_;
};

}  // namespace switchbench::testbench::network
