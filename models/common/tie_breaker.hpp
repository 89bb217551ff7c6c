#pragma once

#include <array>
#include <vector>

#include <switchbench/models/random.hpp>
#include <switchbench/tlm/packet.hpp>

#include "common/port_set.hpp"

namespace switchbench::models {

/// Every choice that a fabric makes by lot. Baselines depend on the numbers that each draws.
class TieBreaker {
 public:
  TieBreaker(std::uint64_t seed, std::uint64_t stream) : random_(seed, stream) {}

  [[nodiscard]] Random& random() { return random_; }
  void reseed(std::uint64_t salt) { random_.reseed(salt); }

  /// Any member with equal chance; the set is not empty.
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

  /// The member with the highest `score`, by a lot for each member, as a tree of comparators would draw them.
  template <class Score>
  [[nodiscard]] Port best(const PortSet& set, Score score) {
    const std::uint64_t word = set.words()[lowest_bit(set.used_words())];
    if (((set.used_words() & (set.used_words() - 1)) | (word & (word - 1))) == 0) return set.first();
    __extension__ using Rank = unsigned __int128;  // the score, the lot, and the port
    Rank best = 0;
    for (const Port port : set) {
      const Rank rank = Rank{score(port)} << 64U | (random_.bits() / max_ports * max_ports + port);
      best = rank > best ? rank : best;
    }
    return static_cast<Port>(best % max_ports);
  }

  /// The same, by one lot among those that tie.
  template <class Score>
  [[nodiscard]] Port best_by_one_lot(const PortSet& set, Score score) {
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
  Random random_;
};

}  // namespace switchbench::models
