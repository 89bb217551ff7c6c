#pragma once

#include <utility>
#include <vector>

#include <switchbench/testbench/design.hpp>

#include "traffic/source.hpp"

namespace switchbench::testbench {

[[nodiscard]] std::vector<Key> traffic_keys();

/// Reads the `[traffic]` table: what theory is told, and what makes the packets.
[[nodiscard]] std::pair<Traffic, SourceFactory> read_traffic(Scenario& scenario,
                                                             const models::FabricConfig& config,
                                                             const Contract& contract);

/// Which of a packet's properties the scenario decides, rather than a trace.
struct Drawn {
  bool fanouts = true;
  bool outputs = true;
  bool lengths = true;
};

/// Sets the traffic's fan-out, destinations and lengths.
void read_packets(Scenario& scenario, const models::FabricConfig& config, const Contract& contract,
                  Traffic& traffic, Drawn drawn = {});

/// Reads a trace's keys and checks the whole of its files.
[[nodiscard]] SourceFactory read_trace(Scenario& scenario, const models::FabricConfig& config,
                                       const Contract& contract, Traffic& traffic);

}  // namespace switchbench::testbench
