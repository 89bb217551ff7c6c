#pragma once

#include <vector>

#include "traces/trace_reader.hpp"

namespace switchbench::testbench {

/// `time` also stands for a gap.
enum class Column { time, input, output, length, fanout, other };

/// How a text trace is written.
struct Layout {
  TraceFormat format = TraceFormat::csv;
  char separator = ',';          ///< As `split_fields` takes it.
  char decimal_mark = 0;         ///< 0 if the first rows do not prove one.
  std::uint64_t first_line = 1;  ///< Of the packets.
  std::vector<Column> columns;
  double origin = 0;  ///< The time stamp at which the trace starts.
};

/// Finds the layout from the file's first rows. Throws InputError if they leave it in doubt.
[[nodiscard]] Layout detect_layout(const std::filesystem::path& path, std::optional<TraceFormat> format);

/// What a header says.
struct Header {
  TraceFormat format;
  std::vector<Column> columns;
  std::vector<std::size_t> port_like;  ///< Ignored columns, such as `src`, that may hold ports or addresses.
};

/// Whether a row names a trace's columns. With `strict`, it may name nothing else.
[[nodiscard]] bool is_header(const std::vector<std::string_view>& names, bool strict);

/// Throws InputError, with `place`, for columns that make no trace of the given format.
[[nodiscard]] Header read_header(const std::vector<std::string_view>& names,
                                 std::optional<TraceFormat> format, const std::string& place);

}  // namespace switchbench::testbench
