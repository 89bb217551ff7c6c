#pragma once

#include <switchbench/models/interconnect.hpp>

namespace switchbench::models::interconnect {

class AddressMap {
 public:
  /// Throws ConfigError for a range that is empty, wraps round, has no target or overlaps another.
  AddressMap(std::vector<AddressRange> ranges, Port targets);

  /// The range that holds `bytes` bytes from `address`; null if no one does.
  [[nodiscard]] const AddressRange* find(std::uint64_t address, std::uint64_t bytes = 1) const;
  /// The first and last address of the gap round an unmapped one.
  [[nodiscard]] std::pair<std::uint64_t, std::uint64_t> gap_at(std::uint64_t address) const;
  [[nodiscard]] const std::vector<AddressRange>& ranges() const { return ranges_; }

  /// What a target's addresses are short of the initiators'.
  [[nodiscard]] static std::uint64_t offset(const AddressRange& range) {
    return range.relative ? range.base : 0;
  }
  /// The initiators' addresses for the part of the target's `first` to `last` that lies in `range`.
  [[nodiscard]] static std::optional<std::pair<std::uint64_t, std::uint64_t>> seen_through(
      const AddressRange& range, std::uint64_t first, std::uint64_t last);

 private:
  [[nodiscard]] std::vector<AddressRange>::const_iterator first_above(std::uint64_t address) const;

  std::vector<AddressRange> ranges_;  // by base
};

}  // namespace switchbench::models::interconnect
