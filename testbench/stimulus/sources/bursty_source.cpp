#include "sources/packet_sampler.hpp"

namespace switchbench::testbench {
namespace {

/// The interrupted Bernoulli process of Radusinovic and others, Eq. 1 to 3: geometric bursts of cells for
/// one output, and a new burst may follow at once. Each input starts in its stationary state.
class BurstySource final : public Branching<BurstySource> {
 public:
  BurstySource(const Traffic& traffic, std::uint64_t seed) : packets_(traffic, seed) {
    for (Port input = 0; input < traffic.inputs.size(); ++input) {
      const double rate = traffic.inputs[input].packet_rate;
      const double alpha = 1 - 1 / traffic.inputs[input].burst;
      const double beta = (1 - rate) / (1 - rate * alpha);
      Random random = source_stream(seed, Stream::timing, input);
      const bool on = random.chance(rate);
      inputs_.push_back(
          {random, alpha, 1 - beta, rate, traffic.inputs[input].burst - 1, packets_.output(input), on});
    }
  }

  void generate(std::vector<Arrival>& arrivals) override {
    for (Port input = 0; input < inputs_.size(); ++input) {
      Input& state = inputs_[input];
      if (!state.on || !state.random.chance(state.goes_on)) {
        state.on = state.random.chance(state.starts);
        if (!state.on) continue;
        state.output = packets_.output(input);
      }
      packets_.add(arrivals, input, state.output);
    }
  }

  void reseed(std::uint64_t salt) override {
    packets_.reseed(salt);
    for (Input& state : inputs_) state.random.reseed(salt);
  }

  void look_ahead(std::vector<models::Outlook::Input>& inputs) const override {
    for (Port input = 0; input < inputs_.size(); ++input) {
      const Input& state = inputs_[input];
      const double on = state.on ? 1 : 0;
      inputs[input] = {state.rest * (1 - state.rate) * (on - state.rate), state.rest * on, state.output};
    }
  }

 private:
  struct Input {
    Random random;
    double goes_on;
    double starts;
    double rate;
    double rest;  // of a running burst, on average
    Port output;
    bool on;
  };

  PacketSampler packets_;
  std::vector<Input> inputs_;
};

}  // namespace

std::unique_ptr<Source> make_bursty_source(const Traffic& traffic, const SourceSetup& setup) {
  return std::make_unique<BurstySource>(traffic, setup.seed);
}

}  // namespace switchbench::testbench
