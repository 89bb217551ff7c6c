#pragma once

#include <vector>

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/contract.hpp>
#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench::stream {

/// The packets that a scenario sends. A design need not take any others.
struct PacketMix {
  struct Length {
    std::uint32_t beats;
    double share;
  };

  std::vector<std::vector<Port>> outputs;  ///< By input, in rising order. Not all are empty.
  std::vector<Length> lengths;             ///< In rising order.
};

/// For a user's own source, every input is assumed to send to every output.
[[nodiscard]] PacketMix read_packet_mix(const Scenario& scenario, const models::FabricConfig& config,
                                        const Contract& contract);

}  // namespace switchbench::testbench::stream
