#include <algorithm>

#include <switchbench/models/blocks/block.hpp>

namespace switchbench::models::blocks {

std::any joined(std::vector<std::any> states) {
  const bool whole =
      std::all_of(states.begin(), states.end(), [](const std::any& state) { return state.has_value(); });
  return whole ? std::any(std::move(states)) : std::any();
}

bool Replacements::all_used() const {
  return std::all_of(entries_.begin(), entries_.end(), [](const Entry& entry) { return *entry.used; });
}

}  // namespace switchbench::models::blocks
