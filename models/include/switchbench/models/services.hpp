#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <switchbench/tlm/clock.hpp>
#include <switchbench/tlm/packet.hpp>

namespace switchbench::models {

inline constexpr std::uint32_t max_classes = 8;

/// Traffic classes, by `PacketTag::traffic_class`. A packet of a class beyond the last counts as of the last.
struct Classes {
  enum class Scheduler {
    strict,  ///< The lowest class that is waiting.
    wrr,     ///< Classes take turns, of `weights` packets.
    dwrr     ///< Classes take turns, of `weights` cells' worth of bytes; what is left over is carried on.
  };

  std::uint32_t count = 1;
  Scheduler scheduler = Scheduler::strict;
  std::vector<std::uint32_t> weights =
      {};                      ///< By class. One of 0 is strict, and goes before the weighted ones.
  std::uint32_t lossless = 0;  ///< A bit for each class that flow control holds within `reserved`.
  std::uint32_t reserved = 0;  ///< Cells of a shared memory that the other classes may not use.

  [[nodiscard]] std::uint32_t of(const PacketTag& tag) const {
    return std::min<std::uint32_t>(tag.traffic_class, count - 1);
  }
  [[nodiscard]] bool is_lossless(std::uint32_t traffic_class) const {
    return (lossless >> traffic_class & 1U) != 0;
  }
};

/// Ethernet lines, whose packets the fabric cuts into cells.
struct Lines {
  double gbps = 0;
  std::uint32_t cell_bytes = 0;
  bool cut_through = false;  ///< A packet may go on once its first cell is in, rather than its last.
  /// If not empty, in place of `gbps`. An input and the output of its number are one port.
  std::vector<double> port_gbps = {};
  /// The core may run ahead of an output's line by so many slots, into a FIFO. Long frames thus make up the
  /// time that short ones lose in a core which is slower than the line for them.
  Slots output_lead = Slots(8);
};

/// What packets take of a memory and of a port. Without lines, each has its tag's cells, a slot each.
class PacketSizes {
 public:
  PacketSizes(const std::optional<Lines>& lines, const Clock& clock)
      : cell_bytes_(lines ? lines->cell_bytes : 0),
        slot_(clock.ticks(Slots(1))),
        byte_ticks_(lines ? ticks_a_byte(lines->gbps) : 0) {
    if (!lines) return;
    for (const double gbps : lines->port_gbps) by_port_.push_back(ticks_a_byte(gbps));
  }

  /// Padded to the shortest frame; 1 without lines.
  [[nodiscard]] std::uint32_t bytes(std::uint32_t given) const {
    return cell_bytes_ == 0 ? 1 : std::max(given, least_frame);
  }
  [[nodiscard]] std::uint32_t bytes(const Packet& packet) const {
    return bytes(packet.tag.bytes != 0 ? packet.tag.bytes : static_cast<std::uint32_t>(packet.size()));
  }
  [[nodiscard]] std::uint32_t cells(std::uint32_t bytes) const {
    return cell_bytes_ == 0 ? 1 : (bytes + cell_bytes_ - 1) / cell_bytes_;
  }
  /// Its time on a line of `Lines::gbps` or, if that is longer, a slot for each of its cells.
  [[nodiscard]] Ticks port_time(std::uint32_t bytes) const {
    return std::max(slot_ * cells(bytes), rounded((bytes + preamble_and_gap) * byte_ticks_));
  }

  [[nodiscard]] std::uint32_t cells(const PacketTag& tag) const {
    return cell_bytes_ == 0 ? tag.cells : cells(bytes(tag.bytes));
  }
  /// On a port's line, with the preamble and the gap.
  [[nodiscard]] Ticks line_time(const PacketTag& tag, Port port) const {
    return cell_bytes_ == 0 ? slot_ * tag.cells : frame_time(bytes(tag.bytes), port);
  }
  [[nodiscard]] Ticks first_cell_time(const PacketTag& tag, Port port) const {
    return cell_bytes_ == 0 ? slot_ : std::min(line_time(tag, port), rounded(cell_bytes_ * byte_ticks(port)));
  }
  /// 0 without lines.
  [[nodiscard]] Ticks pause_frame_time(Port port) const { return frame_time(least_frame, port); }
  [[nodiscard]] bool is_faster(Port one, Port other) const { return byte_ticks(one) < byte_ticks(other); }

 private:
  static constexpr std::uint32_t least_frame = 64;
  static constexpr std::uint32_t preamble_and_gap = 20;

  [[nodiscard]] static double ticks_a_byte(double gbps) {
    return 8 * static_cast<double>(sc_core::sc_time(1, sc_core::SC_NS).value()) / gbps;
  }
  [[nodiscard]] static Ticks rounded(double ticks) {
    return static_cast<Ticks>(static_cast<std::int64_t>(2 * ticks) + 1) / 2;
  }
  [[nodiscard]] double byte_ticks(Port port) const { return by_port_.empty() ? byte_ticks_ : by_port_[port]; }
  [[nodiscard]] Ticks frame_time(std::uint32_t bytes, Port port) const {
    return rounded((bytes + preamble_and_gap) * byte_ticks(port));
  }

  std::uint32_t cell_bytes_;
  Ticks slot_;
  double byte_ticks_;
  std::vector<double> by_port_;  // the same, if the lines differ
};

}  // namespace switchbench::models
