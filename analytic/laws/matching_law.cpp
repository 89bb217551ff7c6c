#include "laws/turns.hpp"

namespace switchbench::analytic::laws {
namespace {

constexpr std::uint32_t word_bits = 64;

/// For a crossbar with virtual output queues. Checks that each matching is maximal, or has at least as many
/// links as the scheduler has rounds.
///
/// With speed-up a slot has several matchings, and only their union is seen. A request that is still waiting
/// was passed over by every one, so each must have used one of its two ports or had a link for every round.
class MatchingLaw final : public ServiceLaw {
 public:
  explicit MatchingLaw(const Architecture& architecture)
      : matchings_(architecture.links),
        rounds_(architecture.rounds.value_or(architecture.inputs * matchings_ + 1)),
        words_((architecture.outputs + word_bits - 1) / word_bits),
        queues_(architecture),
        requests_(architecture.inputs * words_),
        inputs_(architecture.inputs),
        outputs_(architecture.outputs),
        open_(words_) {}

  void judge(const Slot& slot, const Holds& holds, const TakenPorts& taken) override {
    const Time now = slot.number;
    queues_.prefetch(slot.offered);
    for (const Cell& cell : slot.offered) flip(cell, queues_.add(cell, now));
    for (const Cell& cell : slot.sent) {
      flip(cell, queues_.serve(cell, now, cell.continues, holds, taken));
      const std::uint32_t links = std::max(inputs_[cell.input].use(now), outputs_[cell.output].use(now));
      if (links > matchings_ && !holds.any())
        breach("service", now, cell, "{} crossed on a port that had no link to spare");
    }
    // A cell that waits at a slow receiver may have been matched in this slot.
    const std::size_t links = slot.sent.size() + std::size_t{holds.count()} * matchings_;
    if (links < std::size_t{rounds_} * matchings_) find_request(slot, holds, taken, links);
  }

  [[nodiscard]] bool asks(std::uint32_t input, std::uint32_t output) const override {
    return (requests_[input * words_ + output / word_bits] >> (output % word_bits) & 1U) != 0;
  }

 private:
  /// How many links of an input or an output have been used in a slot.
  struct Side {
    Time slot = -1;
    std::uint32_t links = 0;

    [[nodiscard]] std::uint32_t used(Time now) const { return slot == now ? links : 0; }
    std::uint32_t use(Time now) {
      links = used(now) + 1;
      slot = now;
      return links;
    }
  };

  void flip(const Cell& cell, bool changed) {
    requests_[cell.input * words_ + cell.output / word_bits] ^= std::uint64_t{changed}
                                                                << (cell.output % word_bits);
  }

  void find_request(const Slot& slot, const Holds& holds, const TakenPorts& taken, std::size_t links) {
    const Time now = slot.number;
    std::fill(open_.begin(), open_.end(), ~std::uint64_t{0});
    for (const Cell& cell : slot.sent) {
      if (outputs_[cell.output].links >= matchings_)
        open_[cell.output / word_bits] &= ~(1ULL << (cell.output % word_bits));
    }
    for (std::uint32_t input = 0; input < inputs_.size(); ++input) {
      const std::uint32_t of_input = inputs_[input].used(now) + taken.of_input(input);
      if (of_input >= matchings_) continue;
      for (std::size_t word = 0; word < words_; ++word) {
        for (std::uint64_t rest = requests_[input * words_ + word] & open_[word]; rest != 0;
             rest &= rest - 1) {
          const auto output = static_cast<std::uint32_t>(word * word_bits + __builtin_ctzll(rest));
          const std::uint32_t used = of_input + outputs_[output].used(now) + taken.of_output(output);
          if (used >= matchings_ || links >= std::size_t{matchings_ - used} * rounds_ ||
              is_excused(input, holds))
            continue;
          throw Breach{"service", now,   output_name(output) + " and its input both idled while {} waited",
                       {},        input, output};
        }
      }
    }
  }

  [[nodiscard]] bool is_excused(std::uint32_t input, const Holds& holds) const {
    for (std::uint32_t output = 0; holds.any() && output < outputs_.size(); ++output) {
      if (holds.at(output) && asks(input, output)) return true;
    }
    return false;
  }

  std::uint32_t matchings_;
  std::uint32_t rounds_;
  std::size_t words_;
  PairQueues queues_;
  std::vector<std::uint64_t> requests_;  // by input, a bit an output
  std::vector<Side> inputs_;
  std::vector<Side> outputs_;
  std::vector<std::uint64_t> open_;  // outputs with a link to spare
};

}  // namespace

std::unique_ptr<ServiceLaw> matching_law(const Architecture& architecture) {
  return std::make_unique<MatchingLaw>(architecture);
}

}  // namespace switchbench::analytic::laws
