#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string_view>

#include "traces/timeline.hpp"

namespace switchbench::testbench {

struct Frame {
  std::optional<Stamp> stamp;
  std::uint32_t wire_length = 0;
  int link_type = 0;          ///< One of libpcap's DLT_ values.
  std::string_view bytes;     ///< The part that was captured; valid until the next frame is read.
  bool has_checksum = false;  ///< The file says that `wire_length` includes it.
};

/// Its message names neither the file nor the packet.
struct BadCapture : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// One of the file formats of captures. Throws BadCapture, and InputError if the file cannot be read.
class FrameReader {
 public:
  enum class Status { frame, end, cut };
  virtual ~FrameReader() = default;
  [[nodiscard]] virtual Status next(Frame& frame) = 0;
};

[[nodiscard]] std::unique_ptr<FrameReader> open_pcap(const std::filesystem::path& path);
[[nodiscard]] std::unique_ptr<FrameReader> open_pcapng(const std::filesystem::path& path);

}  // namespace switchbench::testbench
