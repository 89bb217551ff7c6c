#pragma once

#include "rtl/packet_mix.hpp"
#include "rtl/tester.hpp"

namespace switchbench::testbench::stream {

/// What a design has come through.
struct Endured {
  std::uint64_t cycles = 0;
  std::uint64_t packets = 0;
  std::vector<std::string> hardships;
  Sidebands::Findings sidebands;
  std::uint64_t beat_latency = 0;  ///< The least latency of any packet, less its beats after the first.
};

/// Sends the scenario's packets through an instance of its own, in every awkward way that the rules which the
/// design claims allow. Throws Fault.
[[nodiscard]] Endured stress(const Subject& subject, const Tester::Setup& setup, const PacketMix& packet_mix);

}  // namespace switchbench::testbench::stream
