#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include <switchbench/testbench/scenario.hpp>

#include "keys/revision.hpp"

namespace switchbench::testbench {

enum class TraceFormat { csv, time_length, gaps, times, pcap };

/// How to read a trace.
struct TraceOptions {
  std::optional<TraceFormat> format;  ///< If empty, the file's content decides.
  Revision revision = Revision::current;
  std::uint32_t classes = 1;  ///< The switch's. With one, a column of classes is ignored.
};

/// What a trace's numbers mean.
struct TraceUnits {
  bool time_in_slots = false;    ///< Rather than seconds.
  bool length_in_slots = false;  ///< Rather than bytes.
};

/// A packet in its file's TraceUnits.
struct TracePacket {
  double time = 0;    ///< From the trace's start; never before the packet above.
  double length = 0;  ///< 0 if the file does not say.
  /// A CSV's port numbers, or the last four bytes of addresses.
  std::optional<std::uint32_t> input;
  std::optional<std::uint32_t> output;
  std::uint32_t fanout = 0;  ///< 0 if the file does not say.
  std::optional<std::uint32_t> traffic_class;
  bool lacks_checksum = false;  ///< It is a captured frame, whose `length` leaves that out.
};

/// A trace file's packets, in constant memory. Throws InputError for anything wrong in the file.
class TraceReader {
 public:
  virtual ~TraceReader() = default;

  /// False after the last packet.
  virtual bool next(TracePacket& packet) = 0;

  [[nodiscard]] virtual TraceFormat format() const = 0;
  [[nodiscard]] virtual TraceUnits units() const { return {}; }
  /// Sentences on how the file has been read so far: its format, columns and units, and all that was assumed.
  [[nodiscard]] virtual std::vector<std::string> remarks() const = 0;
  /// Of the last packet read, such as "a.csv:7".
  [[nodiscard]] virtual std::string place() const = 0;

  [[noreturn]] void reject(const std::string& cause) const { throw InputError(place() + ": " + cause); }
};

[[nodiscard]] std::unique_ptr<TraceReader> open_trace(const std::filesystem::path& path,
                                                      const TraceOptions& options);
[[nodiscard]] std::unique_ptr<TraceReader> open_text_trace(const std::filesystem::path& path,
                                                           const TraceOptions& options);

/// The formats' names, in their order.
[[nodiscard]] const std::vector<std::string>& trace_format_names();
[[nodiscard]] const std::string& name_of(TraceFormat format);
/// Nothing if `name` is not among them.
[[nodiscard]] std::optional<TraceFormat> trace_format_named(const std::string& name);

}  // namespace switchbench::testbench
