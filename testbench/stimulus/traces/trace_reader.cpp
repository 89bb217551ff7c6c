#include "traces/trace_reader.hpp"

#include <algorithm>

#include "traces/captures/capture_reader.hpp"

namespace switchbench::testbench {
std::unique_ptr<TraceReader> open_trace(const std::filesystem::path& path, const TraceOptions& options) {
  std::error_code error;
  if (std::filesystem::exists(path, error) && !std::filesystem::is_regular_file(path, error)) {
    throw InputError(path.string() + ": a trace is read twice, so it must be a file, not a folder or a pipe");
  }
  if (options.format ? *options.format == TraceFormat::pcap : capture_format(path).has_value())
    return open_capture(path, options.revision);
  return open_text_trace(path, options);
}

const std::vector<std::string>& trace_format_names() {
  static const std::vector<std::string> names = {"csv", "time-length", "gaps", "times", "pcap"};
  return names;
}

const std::string& name_of(TraceFormat format) {
  return trace_format_names()[static_cast<std::size_t>(format)];
}

std::optional<TraceFormat> trace_format_named(const std::string& name) {
  const std::vector<std::string>& names = trace_format_names();
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return std::nullopt;
  return static_cast<TraceFormat>(found - names.begin());
}

}  // namespace switchbench::testbench
