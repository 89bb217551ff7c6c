#pragma once

#include <switchbench/models/interconnect.hpp>

namespace switchbench::models::interconnect {

class AddressMap {
 public:
  /// Throws ConfigError for a range that is empty, wraps round, has no target or overlaps another.
  AddressMap(std::vector<AddressRange> ranges, Port targets);

  /// The range that holds all of `bytes` bytes from `address`; null if there is none.
  [[nodiscard]] const AddressRange* find(std::uint64_t address, std::uint64_t bytes = 1) const;
  /// The first and last address of the unmapped gap that contains `address`.
  [[nodiscard]] std::pair<std::uint64_t, std::uint64_t> gap_at(std::uint64_t address) const;
  [[nodiscard]] const std::vector<AddressRange>& ranges() const { return ranges_; }

  /// What is subtracted from an initiator's address to give the target's.
  [[nodiscard]] static std::uint64_t offset(const AddressRange& range) {
    return range.relative ? range.base : 0;
  }
  /// Translates the target's addresses `first` to `last`, clipped to `range`, into the initiators' addresses.
  [[nodiscard]] static std::optional<std::pair<std::uint64_t, std::uint64_t>> seen_through(
      const AddressRange& range, std::uint64_t first, std::uint64_t last);

 private:
  [[nodiscard]] std::vector<AddressRange>::const_iterator first_above(std::uint64_t address) const;

  std::vector<AddressRange> ranges_;  // by base
};

}  // namespace switchbench::models::interconnect
