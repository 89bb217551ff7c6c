#pragma once

#include <cstdint>

#include "common/port_set.hpp"

namespace switchbench::models::crossbar {

[[nodiscard]] inline bool has_one_member(const PortSet& set) {
  const std::uint64_t used = set.used_words();
  const std::uint64_t word = set.words()[lowest_bit(used)];
  return ((used & (used - 1)) | (word & (word - 1))) == 0;
}

/// The member with the highest `score`, drawn at random from those that tie; the set is not empty.
template <class Score>
[[nodiscard]] Port best_member(const PortSet& set, Random& random, Score score) {
  if (has_one_member(set)) return set.first();
  __extension__ using Rank = unsigned __int128;  // the score, a lot that breaks ties, and the port
  Rank best = 0;
  for (const Port port : set) {
    const Rank rank = Rank{score(port)} << 64U | (random.bits() / max_ports * max_ports + port);
    best = rank > best ? rank : best;
  }
  return static_cast<Port>(best % max_ports);
}

}  // namespace switchbench::models::crossbar
