#pragma once

#include "rtl/tester.hpp"

namespace switchbench::testbench::stream {

/// What a design does when it has nothing else to do. A latency runs from a packet's first beat being offered
/// to its last being taken, and is the least that was seen.
struct Habits {
  Encoding encoding;
  std::uint64_t beat_latency = 0;
  std::uint64_t packet_latency = 0;
  double idle_cycles = 0;  ///< Between packets that follow one another from input 0 to output 0.
};

/// The first of the pinout's encodings under which input 0 reaches every output. Throws ConfigError if
/// several are open and none works.
[[nodiscard]] Encoding find_encoding(const Subject& subject);

/// With packets of `beats`, on an instance of its own. Throws Fault.
[[nodiscard]] Habits probe(const Subject& subject, const Tester::Setup& setup, std::uint32_t beats);

}  // namespace switchbench::testbench::stream
