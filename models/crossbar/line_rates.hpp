#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <switchbench/models/crossbar.hpp>

namespace switchbench::models::crossbar {

/// How long a packet holds a link or a line of an unslotted crossbar.
class LineRates {
 public:
  /// Throws ConfigError for rates that are not positive, or too high for SystemC's time resolution.
  explicit LineRates(const CrossbarConfig& config);

  /// Whether a write for `output` has a length that can be timed.
  [[nodiscard]] bool can_carry(const tlm::tlm_generic_payload& write, Port output) const {
    const auto* extension = write.get_extension<PacketExtension>();
    return fits(ticks(extension != nullptr ? extension->tag.length : 0, write.get_data_length(), output));
  }
  [[nodiscard]] bool can_carry(const Packet& packet) const {
    return fits(ticks(packet.tag.length, packet.size(), packet.output));
  }

  [[nodiscard]] Ticks duration(const Packet& packet) const {
    const auto halves = static_cast<std::int64_t>(2 * ticks(packet.tag.length, packet.size(), packet.output));
    return std::max<Ticks>(static_cast<Ticks>(halves + 1) / 2, 1);
  }

 private:
  [[nodiscard]] static bool fits(double ticks) { return ticks > 0 && ticks < 0x1p56; }
  [[nodiscard]] double ticks(float length, std::size_t bytes, Port output) const {
    return (length != 0 ? length : static_cast<double>(bytes) / bytes_per_slot_) * ticks_per_length_[output];
  }

  double bytes_per_slot_;
  std::vector<double> ticks_per_length_;
};

}  // namespace switchbench::models::crossbar
