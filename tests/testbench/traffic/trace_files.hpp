#pragma once

#include <sstream>

#include "testbench/support/program.hpp"
#include "traces/trace_reader.hpp"

namespace switchbench::test {

using testbench::TraceFormat;
using namespace std::string_literals;

/// A trace's packets as "time/input/output/length/fanout ", or the message that refuses it.
inline std::string read(const std::string& content, std::optional<TraceFormat> format = {}) {
  const Scratch scratch;
  std::ostringstream text;
  try {
    const auto reader = testbench::open_trace(scratch.write("trace", content), {format});
    const auto port = [](std::optional<std::uint32_t> number) {
      return number ? std::to_string(*number) : "-";
    };
    for (testbench::TracePacket packet; reader->next(packet);) {
      text << packet.time << '/' << port(packet.input) << '/' << port(packet.output) << '/' << packet.length
           << '/' << packet.fanout << ' ';
    }
  } catch (const testbench::InputError& error) {
    return error.what();
  }
  return text.str();
}

inline std::string bytes_of(std::uint64_t value, unsigned size, bool big_endian = false) {
  std::string bytes;
  for (unsigned byte = 0; byte < size; ++byte) {
    bytes += static_cast<char>(value >> (8 * (big_endian ? size - 1 - byte : byte)));
  }
  return bytes;
}

inline std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) bytes += bytes_of(unit, 2, big_endian);
  return bytes;
}

inline std::string repeated(const std::string& text, std::size_t times) {
  std::string all;
  while (times-- != 0) all += text;
  return all;
}

/// Writes the capture formats byte by byte, independently of libpcap.
struct Capture {
  std::uint32_t link_type = 1;
  bool big_endian = false;
  bool nanoseconds = false;

  [[nodiscard]] std::string word(std::uint64_t value) const { return bytes_of(value, 4, big_endian); }
  [[nodiscard]] std::string header() const {
    return word(nanoseconds ? 0xA1B23C4D : 0xA1B2C3D4) + bytes_of(2, 2, big_endian) +
           bytes_of(4, 2, big_endian) + word(0) + word(0) + word(65535) + word(link_type);
  }
  [[nodiscard]] std::string packet(std::uint32_t second, std::uint32_t fraction, const std::string& frame,
                                   std::uint32_t wire_length = 100) const {
    return word(1'700'000'000 + second) + word(fraction) + word(frame.size()) + word(wire_length) + frame;
  }
};

// From 0.0.0.5 to 0.0.0.6, from ::7 to ::8, and from the station 1 to the station 2.
inline const std::string ipv4 =
    "\x45" + bytes_of(0, 3) + bytes_of(0, 8) + bytes_of(5, 4, true) + bytes_of(6, 4, true);
inline const std::string ipv6 = "\x60" + std::string(22, '\0') + "\x07" + std::string(15, '\0') + "\x08";
inline const std::string stations = bytes_of(2, 6, true) + bytes_of(1, 6, true);
inline const std::string ethernet = stations + "\x08\0"s + ipv4;

/// Likewise for pcapng.
struct Section {
  bool big_endian = false;

  [[nodiscard]] std::string number(std::uint64_t value, unsigned size) const {
    return bytes_of(value, size, big_endian);
  }
  [[nodiscard]] std::string block(std::uint32_t type, std::string body) const {
    body.resize((body.size() + 3) / 4 * 4);
    return number(type, 4) + number(body.size() + 12, 4) + body + number(body.size() + 12, 4);
  }
  [[nodiscard]] std::string header() const {
    return block(0x0A0D0D0A, number(0x1A2B3C4D, 4) + number(1, 2) + number(0, 2) + std::string(8, '\xFF'));
  }
  [[nodiscard]] std::string interface(std::uint32_t link_type, const std::string& options = "") const {
    return block(1, number(link_type, 2) + number(0, 2) + number(65535, 4) + options);
  }
  [[nodiscard]] std::string packet(std::uint32_t interface, std::uint64_t ticks,
                                   const std::string& frame) const {
    return block(6, number(interface, 4) + number(ticks >> 32U, 4) + number(ticks, 4) +
                        number(frame.size(), 4) + number(576, 4) + frame);
  }
};

}  // namespace switchbench::test
