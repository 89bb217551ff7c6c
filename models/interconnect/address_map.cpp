#include "interconnect/address_map.hpp"

#include <algorithm>
#include <sstream>

namespace switchbench::models::interconnect {
namespace {

std::uint64_t last_of(const AddressRange& range) { return range.base + range.size - 1; }

std::string describe(const AddressRange& range) {
  std::ostringstream text;
  text << "target " << range.target << "'s range of 0x" << std::hex << range.size << " bytes at 0x"
       << range.base;
  return text.str();
}

}  // namespace

AddressMap::AddressMap(std::vector<AddressRange> ranges, Port targets) : ranges_(std::move(ranges)) {
  std::sort(ranges_.begin(), ranges_.end(),
            [](const AddressRange& a, const AddressRange& b) { return a.base < b.base; });
  const AddressRange* before = nullptr;
  for (const AddressRange& range : ranges_) {
    if (range.size == 0 || last_of(range) < range.base)
      throw ConfigError("map", describe(range) + " is empty, or runs past the last address");
    if (range.target >= targets)
      throw ConfigError("map", describe(range) + ": there are " + std::to_string(targets) + " targets");
    if (before != nullptr && last_of(*before) >= range.base)
      throw ConfigError("map", describe(*before) + " overlaps " + describe(range));
    before = &range;
  }
}

std::vector<AddressRange>::const_iterator AddressMap::first_above(std::uint64_t address) const {
  return std::partition_point(ranges_.begin(), ranges_.end(),
                              [&](const AddressRange& range) { return range.base <= address; });
}

const AddressRange* AddressMap::find(std::uint64_t address, std::uint64_t bytes) const {
  const auto above = first_above(address);
  if (above == ranges_.begin()) return nullptr;
  const AddressRange& range = *(above - 1);
  return address <= last_of(range) && bytes - 1 <= last_of(range) - address ? &range : nullptr;
}

std::pair<std::uint64_t, std::uint64_t> AddressMap::gap_at(std::uint64_t address) const {
  const auto above = first_above(address);
  return {above == ranges_.begin() ? 0 : last_of(*(above - 1)) + 1,
          above == ranges_.end() ? ~std::uint64_t{0} : above->base - 1};
}

std::optional<std::pair<std::uint64_t, std::uint64_t>> AddressMap::seen_through(const AddressRange& range,
                                                                                std::uint64_t first,
                                                                                std::uint64_t last) {
  first = std::max(first, range.base - offset(range));
  last = std::min(last, last_of(range) - offset(range));
  if (first > last) return std::nullopt;
  return std::pair(first + offset(range), last + offset(range));
}

}  // namespace switchbench::models::interconnect
