#pragma once

#include <algorithm>
#include <vector>

#include <switchbench/models/random.hpp>
#include <switchbench/models/services.hpp>

namespace switchbench::models {

/// Works out when slow receivers take their packets. Each receiver is ready in a fraction of the slots. A
/// packet needs as much ready time as it lasts on its line, and may begin with its first cell.
class ReceiverPace {
 public:
  /// A ready slot takes `copies_per_slot` cells; 0 for no limit.
  ReceiverPace(std::vector<double> ready, std::uint32_t copies_per_slot, std::uint64_t seed,
               const std::optional<Lines>& lines, const Clock& clock)
      : ready_(std::move(ready)),
        places_(ready_.size()),
        sizes_(lines, clock),
        slot_(clock.ticks(Slots(1))),
        worth_(copies_per_slot != 0 ? copies_per_slot * slot_ : ~Ticks{0}),
        seed_(seed) {}

  void reseed(std::uint64_t salt) { seed_ = mix(seed_ ^ salt); }

  /// The slot by which `output`'s receiver has taken its next packet, whose end arrives in `slot`. A receiver
  /// that is always ready sets no limit, so that it cannot hide a fabric that sends too much.
  [[nodiscard]] std::uint64_t take(Port output, std::uint64_t slot, const PacketTag& tag) {
    if (ready_[output] >= 1) return slot;
    Ticks work = std::max<Ticks>(sizes_.line_time(tag, output), 1);
    const std::uint64_t first = slot - std::min(slot, (work - 1) / slot_);
    Place& place = places_[output];
    if (first > place.slot) place = {first};
    for (;; place = {place.slot + 1}) {
      if (!is_ready(output, place.slot)) continue;
      const Ticks part = std::min(work, worth_ - place.used);
      place.used += part;
      if ((work -= part) == 0) return std::max(place.slot, slot);
    }
  }

 private:
  struct Place {
    std::uint64_t slot = 0;
    Ticks used = 0;
  };

  /// Uses a hash of the slot rather than a random stream, so that two fabrics meet the same ready slots.
  [[nodiscard]] bool is_ready(Port output, std::uint64_t slot) const {
    const std::uint64_t hash = mix(mix(mix(~seed_) + output) + slot * 0x9e3779b97f4a7c15U);
    return static_cast<double>(hash >> 11U) * 0x1p-53 < ready_[output];
  }

  std::vector<double> ready_;
  std::vector<Place> places_;
  PacketSizes sizes_;
  Ticks slot_;
  Ticks worth_;  // the ticks of packet that a ready slot takes
  std::uint64_t seed_;
};

}  // namespace switchbench::models
