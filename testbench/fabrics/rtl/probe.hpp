#pragma once

#include "rtl/packet_mix.hpp"
#include "rtl/tester.hpp"

namespace switchbench::testbench::stream {

/// A design's timing with no competing traffic, averaged over the scenario's packet lengths.
struct Unloaded {
  double latency = 0;      ///< The least from a packet's first beat being offered to its last being taken.
  double idle_cycles = 0;  ///< Between packets that follow one another on one path.
  std::uint64_t beat_latency = 0;  ///< The least latency of any packet, less its beats after the first.
};

/// The first of the pinout's encodings under which every output that gets traffic is reached. Throws
/// ConfigError if several are open and none works.
[[nodiscard]] Tester::Setup find_encoding(const Subject& subject, const PacketMix& packet_mix);

/// Measures that timing on a separate instance of the design. Throws Fault.
[[nodiscard]] Unloaded probe(const Subject& subject, const Tester::Setup& setup, const PacketMix& packet_mix);

}  // namespace switchbench::testbench::stream
