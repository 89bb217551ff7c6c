#pragma once

#include "rtl/packet_mix.hpp"
#include "rtl/tester.hpp"

namespace switchbench::testbench::stream {

/// What a stress test did to a design that passed it.
struct StressResult {
  std::uint64_t cycles = 0;
  std::uint64_t packets = 0;
  std::vector<std::string> phases;
  Sidebands::Findings sidebands;
  std::uint64_t beat_latency = 0;  ///< The least latency of any packet, less its beats after the first.
};

/// Sends the scenario's packets through a separate instance of the design, with every kind of stress that the
/// rules which it claims allow. Throws Fault.
[[nodiscard]] StressResult stress(const Subject& subject, const Tester::Setup& setup,
                                  const PacketMix& packet_mix);

}  // namespace switchbench::testbench::stream
