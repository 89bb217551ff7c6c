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
        byte_ticks_(lines ? 8 * static_cast<double>(sc_core::sc_time(1, sc_core::SC_NS).value()) / lines->gbps
                          : 0) {}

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
  /// Its time on the line or, if that is longer, a slot for each of its cells.
  [[nodiscard]] Ticks port_time(std::uint32_t bytes) const { return port_time(bytes, cells(bytes)); }
  [[nodiscard]] Ticks port_time(std::uint32_t bytes, std::uint32_t cells) const {
    const auto half_ticks = static_cast<std::int64_t>(2 * (bytes + preamble_and_gap) * byte_ticks_);
    return std::max(slot_ * cells, static_cast<Ticks>(half_ticks + 1) / 2);
  }

  [[nodiscard]] std::uint32_t cells(const PacketTag& tag) const {
    return cell_bytes_ == 0 ? tag.cells : cells(bytes(tag.bytes));
  }
  [[nodiscard]] Ticks port_time(const PacketTag& tag) const {
    return cell_bytes_ == 0 ? slot_ * tag.cells : port_time(bytes(tag.bytes));
  }

 private:
  static constexpr std::uint32_t least_frame = 64;
  static constexpr std::uint32_t preamble_and_gap = 20;

  std::uint32_t cell_bytes_;
  Ticks slot_;
  double byte_ticks_;
};

}  // namespace switchbench::models
