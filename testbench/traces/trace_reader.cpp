#include "traces/trace_reader.hpp"

#include <algorithm>
#include <array>

#include "files/text_file.hpp"

namespace switchbench::testbench {
namespace {

bool is_capture(const std::filesystem::path& path) {
  // pcap in microseconds, in nanoseconds and as Kuznetzov modified it; pcapng's first block.
  constexpr std::array<std::string_view, 4> magics = {"\xA1\xB2\xC3\xD4", "\xA1\xB2\x3C\x4D",
                                                      "\xA1\xB2\xCD\x34", "\n\r\r\n"};
  std::string head(12, '\0');
  if (std::fread(head.data(), 1, head.size(), open_input(path).get()) < 4) return false;
  const auto holds = [&](std::size_t at, std::string_view magic) {
    const auto bytes = head.begin() + static_cast<std::ptrdiff_t>(at);
    return std::equal(magic.begin(), magic.end(), bytes) || std::equal(magic.rbegin(), magic.rend(), bytes);
  };
  // Text may start with the same line ends as pcapng, but not go on with its byte-order magic.
  if (holds(0, magics.back())) return holds(8, "\x1A\x2B\x3C\x4D");
  return std::any_of(magics.begin(), magics.end(), [&](std::string_view magic) { return holds(0, magic); });
}

}  // namespace

std::unique_ptr<TraceReader> open_trace(const std::filesystem::path& path,
                                        std::optional<TraceFormat> format) {
  std::error_code error;
  if (std::filesystem::exists(path, error) && !std::filesystem::is_regular_file(path, error)) {
    throw InputError(path.string() + ": a trace is read twice, so it must be a file, not a folder or a pipe");
  }
  if (format ? *format == TraceFormat::pcap : is_capture(path)) return open_capture(path);
  return open_text_trace(path, format);
}

const std::vector<std::string>& trace_format_names() {
  static const std::vector<std::string> names = {"csv", "time-length", "gaps", "times", "pcap"};
  return names;
}

std::optional<TraceFormat> trace_format_named(const std::string& name) {
  const std::vector<std::string>& names = trace_format_names();
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return std::nullopt;
  return static_cast<TraceFormat>(found - names.begin());
}

}  // namespace switchbench::testbench
