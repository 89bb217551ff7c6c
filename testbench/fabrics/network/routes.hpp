#pragma once

#include <switchbench/analytic/network.hpp>
#include <switchbench/models/network.hpp>
#include <switchbench/testbench/scenario.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench::network {

/// A network's topology and routing, put as theory takes them.
class Routes {
 public:
  /// `config` outlives it. Refuses a routing that leaves a pair of ends apart.
  Routes(Scenario& scenario, const models::NetworkConfig& config);

  [[nodiscard]] const analytic::network::Graph& graph() const { return graph_; }
  /// Whether a packet has more than one way.
  [[nodiscard]] bool has_choices() const { return all_pairs_.has_choices; }

  /// A cycle of lanes, each of which packets hold while they wait for the next; empty if there is none. An
  /// adaptive routing is judged by the lanes that it escapes to, which it never leaves again.
  [[nodiscard]] std::vector<std::string> find_cycle(std::uint32_t lanes) const;
  /// Those that let each group of lanes have its own.
  [[nodiscard]] std::uint32_t lanes_wanted() const;

  /// In cells a slot; a saturated end offers 1. Nothing where the ways depend on the queues.
  [[nodiscard]] std::optional<analytic::network::Survey> carry(const Traffic& traffic) const;

 private:
  [[nodiscard]] bool has_detours() const;
  [[nodiscard]] analytic::network::Survey survey_of(const analytic::network::Rate& rate) const;

  const models::NetworkConfig& config_;
  analytic::network::Graph graph_;
  analytic::network::Routing routing_;
  analytic::network::Survey all_pairs_;
};

}  // namespace switchbench::testbench::network
