#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace switchbench::analytic::services {

/// How a packet's size becomes cells and time. A size is in bytes or, without lines, in cells. Times are
/// ticks of any length.
struct Framing {
  static constexpr std::uint32_t least_bytes = 64;
  static constexpr std::uint32_t overhead_bytes = 20;  ///< Ethernet's preamble and gap.

  std::int64_t slot = 1;
  std::uint32_t cell_bytes = 0;  ///< If 0, there are no lines, and a cell takes a slot.
  double byte_time = 0;          ///< On the fastest line.
  bool cut_through = false;
  bool counts_cells = false;            ///< Without lines: if false, a packet of any size is one cell.
  std::vector<double> byte_times = {};  ///< By port, if the lines differ.
  std::int64_t output_lead = 0;         ///< Slots by which the core may run ahead of an output's line.

  [[nodiscard]] double byte_time_at(std::uint32_t port) const {
    return byte_times.empty() ? byte_time : byte_times[port];
  }
  /// A port's rate as a share of the fastest.
  [[nodiscard]] double speed(std::uint32_t port) const {
    return byte_times.empty() ? 1 : byte_time / byte_times[port];
  }
  /// The time of so many bytes on a port's line.
  [[nodiscard]] std::int64_t ticks(std::uint32_t bytes, std::uint32_t port) const {
    return (static_cast<std::int64_t>(2.0 * bytes * byte_time_at(port)) + 1) >> 1;
  }
  /// A packet's time on a port's line, with the preamble and gap.
  [[nodiscard]] std::int64_t line_ticks(std::uint32_t size, std::uint32_t port) const {
    return cell_bytes == 0 ? slot * cells(size) : ticks(size + overhead_bytes, port);
  }

  [[nodiscard]] std::uint32_t cells(std::uint32_t size) const {
    if (cell_bytes != 0) return (size - 1) / cell_bytes + 1;
    return counts_cells ? std::max(size, 1U) : 1;
  }
  /// In slots, on the fastest line.
  [[nodiscard]] double line_time(std::uint32_t size) const {
    return cell_bytes == 0 ? cells(size) : (size + overhead_bytes) * byte_time / static_cast<double>(slot);
  }
  /// A packet's ticks through an otherwise idle port: its time on the fastest line, or a slot per cell if
  /// longer.
  [[nodiscard]] std::int64_t port_time(std::uint32_t size) const {
    const auto halves = static_cast<std::int64_t>(2 * (size + overhead_bytes) * byte_time);
    return std::max<std::int64_t>(slot * cells(size), (halves + 1) >> 1);
  }
  /// The slot in which a packet that starts at `start` may go on.
  [[nodiscard]] std::int64_t forwarding_slot(std::int64_t start, std::uint32_t size) const {
    return (start + (cut_through ? slot : port_time(size)) - 1) / slot;
  }
};

}  // namespace switchbench::analytic::services
