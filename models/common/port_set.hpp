#pragma once

#include <array>
#include <cstdint>

#include <switchbench/models/port_set.hpp>

#include "common/bits.hpp"

// Counting the members of a PortSet. The portable build has no population-count instruction, so a
// word's bytes are counted side by side.

namespace switchbench::models {

/// Equivalent to a range-for over the set, but needs fewer registers.
template <class Visit>
[[gnu::always_inline]] inline void for_each_member(const PortSet& set, Visit visit) {
  for (std::uint64_t used = set.used_words(); used != 0; used &= used - 1) {
    const std::uint32_t word = lowest_bit(used);
    std::uint64_t rest = set.words()[word];
    do {
      visit(word * word_bits + lowest_bit(rest));
    } while ((rest &= rest - 1) != 0);
  }
}

inline constexpr std::uint64_t each_byte = 0x0101010101010101U;

/// Byte k holds the number of set bits in bytes 0 to k of `word`.
[[nodiscard]] constexpr std::uint64_t running_bit_counts(std::uint64_t word) {
  word -= (word >> 1U) & (0x55 * each_byte);
  word = (word & (0x33 * each_byte)) + ((word >> 2U) & (0x33 * each_byte));
  return ((word + (word >> 4U)) & (0x0f * each_byte)) * each_byte;
}

[[nodiscard]] constexpr std::uint32_t count_bits(std::uint64_t word) {
  return static_cast<std::uint32_t>(running_bit_counts(word) >> 56U);
}

/// The position of set bit number n in a byte, by byte and n.
inline constexpr auto nth_bit_of_byte = [] {
  std::array<std::array<std::uint8_t, 8>, 256> table{};
  for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
    for (std::uint32_t rest = byte, n = 0; rest != 0; rest &= rest - 1) {
      table[byte][n++] = static_cast<std::uint8_t>(lowest_bit(rest));
    }
  }
  return table;
}();

/// The position of set bit number `n`, from 0; `word` has more than `n`.
[[nodiscard]] constexpr std::uint32_t nth_bit(std::uint64_t word, std::uint32_t n) {
  constexpr std::uint64_t top_bits = 0x80 * each_byte;
  const std::uint64_t counts = running_bit_counts(word);
  const std::uint32_t shift = lowest_bit(((counts | top_bits) - (n + 1) * each_byte) & top_bits) - 7;
  const std::uint64_t before = ((counts << 8U) >> shift) & 0xffU;
  return shift + nth_bit_of_byte[(word >> shift) & 0xffU][n - before];
}

/// Ports 0 to `ports` - 1.
[[nodiscard]] inline PortSet all_ports(Port ports) {
  PortSet set;
  for (Port port = 0; port < ports; ++port) set.insert(port);
  return set;
}

[[nodiscard]] inline std::uint32_t count(const PortSet& set) {
  std::uint32_t members = 0;
  for (std::uint64_t rest = set.used_words(); rest != 0; rest &= rest - 1) {
    members += count_bits(set.words()[lowest_bit(rest)]);
  }
  return members;
}

/// Member number `n` in rising order, from 0; the set has more than `n`.
[[nodiscard]] inline Port nth_member(const PortSet& set, std::uint32_t n) {
  std::uint64_t rest = set.used_words();
  for (; (rest & (rest - 1)) != 0; rest &= rest - 1) {
    const std::uint32_t members = count_bits(set.words()[lowest_bit(rest)]);
    if (n < members) break;
    n -= members;
  }
  return lowest_bit(rest) * word_bits + nth_bit(set.words()[lowest_bit(rest)], n);
}

}  // namespace switchbench::models
