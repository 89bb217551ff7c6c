#pragma once

#include "traces/trace_reader.hpp"

namespace switchbench::testbench {

enum class CaptureFormat { pcap, pcapng };

/// By the file's first bytes; nothing if it is no capture.
[[nodiscard]] std::optional<CaptureFormat> capture_format(const std::filesystem::path& path);

[[nodiscard]] std::unique_ptr<TraceReader> open_capture(const std::filesystem::path& path, Revision revision);

}  // namespace switchbench::testbench
