#pragma once

#include <array>
#include <cstdint>

namespace switchbench::models {

/// A bijection that spreads each input bit over the whole output (the SplitMix64 finaliser).
[[nodiscard]] constexpr std::uint64_t mix(std::uint64_t x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

/// One of a seed's independent streams of random numbers (xoshiro256++, by Blackman and Vigna). The
/// samplers are our own because the standard library's give different numbers on different platforms.
class Random {
 public:
  /// Fabrics number their streams from 0; traffic sources use those from 2^32.
  Random(std::uint64_t seed, std::uint64_t stream) {
    std::uint64_t counter = mix(mix(seed) + stream);
    for (std::uint64_t& word : state_) word = mix(counter += 0x9e3779b97f4a7c15U);
  }

  [[gnu::always_inline]] std::uint64_t bits() {
    std::uint64_t result = 0;
    step(state_, result);
    return result;
  }

  /// One draw of a stream whose state is kept elsewhere, or of a vector of them.
  template <class Word>
  [[gnu::always_inline]] static void step(std::array<Word, 4>& state, Word& result) {
    auto& [a, b, c, d] = state;
    const Word sum = a + d;
    result = (sum << 23U | sum >> 41U) + a;
    const Word shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = d << 45U | d >> 19U;
  }
  [[nodiscard]] const std::array<std::uint64_t, 4>& state() const { return state_; }

  /// Makes this generator diverge from its copies. `salt` must be random, and different for each copy.
  void reseed(std::uint64_t salt) { state_[0] ^= salt; }

  /// Uniform on 0 .. bound - 1, to within 2^-48 for a bound up to 2^16.
  [[gnu::always_inline]] std::uint32_t below(std::uint32_t bound) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::uint32_t>((Wide{bits()} * bound) >> 64U);
  }

  /// Uniform on [0, 1).
  double uniform() { return static_cast<double>(static_cast<std::int64_t>(bits() >> 11U)) * 0x1p-53; }

  bool chance(double probability) { return uniform() < probability; }

 private:
  std::array<std::uint64_t, 4> state_{};
};

}  // namespace switchbench::models
