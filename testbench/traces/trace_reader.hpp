#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

enum class TraceFormat { csv, time_length, gaps, times, pcap };

/// A packet in its file's own units: slots for a CSV, and otherwise seconds and bytes.
struct TracePacket {
  double time = 0;    ///< From the trace's start; never before the packet above.
  double length = 0;  ///< 0 if the file does not say.
  /// A CSV's port numbers, or the last four bytes of a capture's addresses.
  std::optional<std::uint32_t> input;
  std::optional<std::uint32_t> output;
  std::uint32_t fanout = 0;  ///< 0 if the file does not say.
};

/// A trace file's packets, in constant memory. Throws InputError for anything wrong in the file.
class TraceReader {
 public:
  virtual ~TraceReader() = default;

  /// False after the last packet.
  virtual bool next(TracePacket& packet) = 0;

  [[nodiscard]] virtual TraceFormat format() const = 0;
  /// Of the last packet read, such as "a.csv:7".
  [[nodiscard]] virtual std::string place() const = 0;

  [[noreturn]] void reject(const std::string& cause) const { throw InputError(place() + ": " + cause); }
};

/// Without a `format`, the file's content decides.
[[nodiscard]] std::unique_ptr<TraceReader> open_trace(const std::filesystem::path& path,
                                                      std::optional<TraceFormat> format);

[[nodiscard]] std::unique_ptr<TraceReader> open_capture(const std::filesystem::path& path);
[[nodiscard]] std::unique_ptr<TraceReader> open_text_trace(const std::filesystem::path& path,
                                                           std::optional<TraceFormat> format);

/// The formats' names, in their order.
[[nodiscard]] const std::vector<std::string>& trace_format_names();
/// Nothing if `name` is not among them.
[[nodiscard]] std::optional<TraceFormat> trace_format_named(const std::string& name);

}  // namespace switchbench::testbench
