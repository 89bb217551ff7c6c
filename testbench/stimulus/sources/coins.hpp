#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <switchbench/models/random.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// A Bernoulli trial for each input, each with its own stream and probability. They are drawn four at a time,
/// with AVX2 where the processor has it, and give the same results as `Random::chance`.
class Coins {
 public:
  using Four = std::uint64_t __attribute__((vector_size(32)));
  struct alignas(32) Group {
    std::array<Four, 4> state;
    Four threshold;  // the probability in 53 bits
  };

  explicit Coins(bool portable = false);

  void add(const models::Random& stream, double probability);
  void reseed(std::uint64_t salt);

  /// Lists the coins that come up, in rising order, and returns how many. `winners` has room for all.
  std::size_t toss(Port* winners) { return toss_(fours_, winners); }

 private:
  std::vector<Group> fours_;
  std::size_t coins_ = 0;
  std::size_t (*toss_)(std::vector<Group>& fours, Port* winners);
};

}  // namespace switchbench::testbench
