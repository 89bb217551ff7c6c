#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "sources/source.hpp"
#include "traces/trace_reader.hpp"

namespace switchbench::testbench {

inline constexpr double max_packet_slots = 10'000;
inline constexpr int checksum_bytes = 4;

/// A trace file, and how its units and addresses become the fabric's.
struct Feed {
  std::filesystem::path path;
  TraceOptions options;
  std::optional<Port> input;  ///< If the file is one input's.
  Port inputs = 1;
  Port outputs = 1;
  std::uint32_t max_fanout = 1;
  bool slotted = true;
  bool as_packets =
      false;  ///< Rather than as cells; `slot_length` is then the bytes that a line carries in a slot.
  bool keep_outputs = true;  ///< Rather than draw them from `traffic.destinations`.
  double slot_time = 1;      ///< A slot in the file's unit of time.
  double slot_length = 1;    ///< A slot in the file's unit of length.

  /// The reader's next packet, with ports that the fabric has and, on a line, its checksum. Throws
  /// InputError.
  bool next(TraceReader& reader, TracePacket& packet) const;

  /// A length that the file gives, in slots; whole ones on a slotted fabric.
  [[nodiscard]] double slots(double length) const {
    using Framing = analytic::services::Framing;
    if (as_packets)
      return (std::max<double>(length, Framing::least_bytes) + Framing::overhead_bytes) / slot_length;
    return slotted ? std::ceil(length / slot_length) : length / slot_length;
  }
};

/// What a whole file holds, in its own units. Work is time on a line: lengths, times copies.
struct Survey {
  std::vector<std::string> remarks;  ///< How the file was read.
  std::uint64_t packets = 0;
  double duration = 0;
  double total_length = 0;
  double longest = 0;
  std::string longest_place;
  bool lacks_lengths = false;
  std::uint64_t without_input = 0;
  std::uint64_t without_output = 0;
  std::uint64_t without_class = 0;
  std::uint64_t without_checksum = 0;
  bool is_capture = false;
  bool lacks_fanouts = false;
  double work = 0;
  std::vector<double> input_work;  ///< Of the packets that name their port.
  std::vector<double> output_work;
  double tightest_crowd = HUGE_VAL;  ///< The least time in which a crowd of packets or cells came.
  std::string crowd_place;
};

/// Reads and checks the whole file. A slotted feed's work is in cells, so it needs its `slot_length`.
[[nodiscard]] Survey survey(const Feed& feed, double crowd);

/// Draws from `traffic` whatever the files do not say of a packet.
[[nodiscard]] std::unique_ptr<Source> make_trace_source(const std::vector<Feed>& feeds,
                                                        const Traffic& traffic, const SourceSetup& setup);

}  // namespace switchbench::testbench
