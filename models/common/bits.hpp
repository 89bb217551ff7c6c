#pragma once

#include <cstddef>
#include <cstdint>

namespace switchbench::models {

inline constexpr std::uint32_t word_bits = 64;

[[nodiscard]] constexpr std::size_t words_for(std::size_t bits) { return (bits + word_bits - 1) / word_bits; }

[[nodiscard]] constexpr std::uint64_t bit(std::uint32_t position) { return std::uint64_t{1} << position; }

[[nodiscard]] constexpr bool has_bit(std::uint64_t word, std::uint32_t position) {
  return (word >> position & 1U) != 0;
}

/// The position of the lowest set bit; `word` is not 0.
[[nodiscard]] constexpr std::uint32_t lowest_bit(std::uint64_t word) {
  return static_cast<std::uint32_t>(__builtin_ctzll(word));
}

/// The levels of a binary tree over `leaves` leaves, and 1 at least.
[[nodiscard]] constexpr std::uint32_t levels_for(std::uint32_t leaves) {
  std::uint32_t levels = 1;
  while ((std::uint32_t{1} << levels) < leaves) ++levels;
  return levels;
}

/// The index after `index` on a ring of `size`.
template <class Index>
[[nodiscard]] constexpr Index successor(Index index, Index size) {
  return index + 1 == size ? 0 : index + 1;
}

}  // namespace switchbench::models
