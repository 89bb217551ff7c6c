#include "sources/coins.hpp"

#include <algorithm>
#include <cmath>

namespace switchbench::testbench {
namespace {

[[gnu::always_inline]] inline std::size_t toss_all(std::vector<Coins::Group>& fours, Port* winners) {
  constexpr std::size_t fours_a_word = 16;
  Port* next = winners;
  for (std::size_t first = 0; first < fours.size(); first += fours_a_word) {
    Coins::Four won{};
    Coins::Four places{1, 2, 4, 8};
    auto* const end = fours.data() + std::min(first + fours_a_word, fours.size());
    for (auto* group = &fours[first]; group != end; ++group, places <<= 4U) {
      Coins::Four bits;
      models::Random::step(group->state, bits);
      won |= places & -(((bits >> 11U) - group->threshold) >> 63U);
    }
    for (std::uint64_t rest = won[0] | won[1] | won[2] | won[3]; rest != 0; rest &= rest - 1)
      *next++ = static_cast<Port>(4 * first) + static_cast<Port>(__builtin_ctzll(rest));
  }
  return static_cast<std::size_t>(next - winners);
}

std::size_t toss_portably(std::vector<Coins::Group>& fours, Port* winners) {
  return toss_all(fours, winners);
}

#ifdef __x86_64__
[[gnu::target("avx2")]] std::size_t toss_with_avx2(std::vector<Coins::Group>& fours, Port* winners) {
  return toss_all(fours, winners);
}
#endif

}  // namespace

Coins::Coins([[maybe_unused]] bool portable) : toss_(toss_portably) {
#ifdef __x86_64__
  if (!portable && __builtin_cpu_supports("avx2")) toss_ = toss_with_avx2;
#endif
}

void Coins::add(const models::Random& stream, double probability) {
  const std::size_t lane = coins_++ % 4;
  Group& group = lane == 0 ? fours_.emplace_back() : fours_.back();
  for (std::size_t word = 0; word < group.state.size(); ++word)
    group.state[word][lane] = stream.state()[word];
  group.threshold[lane] = static_cast<std::uint64_t>(std::ceil(probability * 0x1p53));
}

void Coins::reseed(std::uint64_t salt) {
  for (Group& group : fours_) group.state[0] ^= salt;
}

}  // namespace switchbench::testbench
