#include <cmath>

#include "sources/packet_sampler.hpp"

namespace switchbench::testbench {
namespace {

/// Each input sends a packet in each slot with its own probability.
class BernoulliSource final : public Branching<BernoulliSource> {
 public:
  BernoulliSource(const Traffic& traffic, std::uint64_t seed)
      : packets_(traffic, seed), senders_(traffic.inputs.size()) {
    for (Port input = 0; input < traffic.inputs.size(); ++input) {
      inputs_.push_back({source_stream(seed, Stream::timing, input),
                         static_cast<std::uint64_t>(std::ceil(traffic.inputs[input].packet_rate * 0x1p53))});
    }
  }

  void generate(std::vector<Arrival>& arrivals) override {
    // Listing the senders first leaves no branch on a coin toss.
    std::size_t count = 0;
    Port input = 0;
    for (Input& state : inputs_) {
      senders_[count] = input++;
      count += state.random.bits() >> 11U < state.threshold ? 1 : 0;
    }
    packets_.add_each(arrivals, senders_.data(), count);
  }

  void reseed(std::uint64_t salt) override {
    packets_.reseed(salt);
    for (Input& state : inputs_) state.random.reseed(salt);
  }

 private:
  struct Input {
    Random random;
    std::uint64_t threshold;  // the rate in 53 bits, which spares Random::chance its conversion
  };

  PacketSampler packets_;
  std::vector<Input> inputs_;
  std::vector<Port> senders_;
};

}  // namespace

std::unique_ptr<Source> make_bernoulli_source(const Traffic& traffic, const SourceSetup& setup) {
  return std::make_unique<BernoulliSource>(traffic, setup.seed);
}

}  // namespace switchbench::testbench
