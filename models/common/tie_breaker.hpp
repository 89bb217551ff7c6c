#pragma once

#include <array>
#include <vector>

#include <switchbench/models/random.hpp>
#include <switchbench/tlm/packet.hpp>

#include "common/port_set.hpp"

namespace switchbench::models {

/// Makes a fabric's random choices. Changing how many numbers a method draws changes the recorded baselines.
class TieBreaker {
 public:
  TieBreaker(std::uint64_t seed, std::uint64_t stream) : random_(seed, stream) {}

  [[nodiscard]] Random& random() { return random_; }
  void reseed(std::uint64_t salt) { random_.reseed(salt); }

  /// A member chosen uniformly at random. The set must not be empty.
  [[nodiscard, gnu::always_inline]] Port any(const PortSet& set) {
    if (set.used_words() != 1) return nth_member(set, random_.below(count(set)));
    // Most sets have four members at most, and these are quicker to take off one by one than to count.
    std::array<std::uint64_t, 5> rest{set.words()[0]};
    std::uint32_t members = 0;
    for (std::size_t taken = 0; taken < 4; ++taken) {
      members += rest[taken] != 0 ? 1 : 0;
      rest[taken + 1] = rest[taken] & (rest[taken] - 1);
    }
    if (rest[4] == 0) return lowest_bit(rest[random_.below(members)]);
    return nth_bit(rest[0], random_.below(count_bits(rest[0])));
  }

  /// The member with the highest `score`. Ties are broken by a random key for each member, as in a tree of
  /// comparators.
  template <class Score>
  [[nodiscard, gnu::always_inline]] Port best(const PortSet& set, Score score) {
    const std::uint64_t word = set.words()[0];
    if (set.used_words() != 1) return best_of_many_words(set, score);
    if ((word & (word - 1)) == 0) return lowest_bit(word);
    return static_cast<Port>(best_rank(word, 0, score, 0) % max_ports);
  }

  /// The same, but with a single random draw among the members that tie.
  template <class Score>
  [[nodiscard]] Port best_by_one_draw(const PortSet& set, Score score) {
    std::array<std::uint16_t, max_ports> tied;
    std::uint64_t most = 0;
    std::uint32_t count = 0;
    for (const Port port : set) {
      const std::uint64_t weight = score(port);
      count = weight > most ? 0 : count;
      most = std::max(most, weight);
      tied[count] = static_cast<std::uint16_t>(port);
      count += weight == most ? 1 : 0;
    }
    return tied[random_.below(count)];
  }

  /// Puts a slot's arrivals in `order`, uniformly at random. A rotating start would not do: of two busy
  /// neighbours, the lower would nearly always come first.
  const std::vector<Packet*>& shuffle(const std::vector<Packet*>& arrivals, std::vector<Packet*>& order) {
    order.resize(arrivals.size());
    for (std::uint32_t index = 0; index < arrivals.size(); ++index) {
      const std::uint32_t place = random_.below(index + 1);
      order[index] = order[place];
      order[place] = arrivals[index];
    }
    return order;
  }

 private:
  __extension__ using Rank = unsigned __int128;  // the score, a random key, and the port

  /// The higher of `best` and the ranks of the ports from `first` that are bits of `word`, which is not 0.
  template <class Score>
  [[nodiscard, gnu::always_inline]] Rank best_rank(std::uint64_t word, Port first, Score score, Rank best) {
    Random random = random_;
    do {
      const Port port = first + lowest_bit(word);
      const Rank rank = Rank{score(port)} << 64U | (random.bits() / max_ports * max_ports + port);
      best = rank > best ? rank : best;
    } while ((word &= word - 1) != 0);
    random_ = random;
    return best;
  }

  template <class Score>
  [[nodiscard, gnu::noinline]] Port best_of_many_words(const PortSet& set, Score score) {
    std::uint64_t used = set.used_words();
    const std::uint64_t word = set.words()[lowest_bit(used)];
    if (((used & (used - 1)) | (word & (word - 1))) == 0) return set.first();
    Rank best = 0;
    for (; used != 0; used &= used - 1)
      best = best_rank(set.words()[lowest_bit(used)], lowest_bit(used) * word_bits, score, best);
    return static_cast<Port>(best % max_ports);
  }

  Random random_;
};

}  // namespace switchbench::models
