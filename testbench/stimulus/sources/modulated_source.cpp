#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "sources/packet_sampler.hpp"

namespace switchbench::testbench {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

/// A wait, in slots, for an event of the given rate.
double wait(Random& random, double rate) { return rate > 0 ? exponential(random) / rate : never; }

/// The Markov chain that sets one process's rate. It starts in its stationary state.
class Modulator {
 public:
  Modulator(const analytic::Mmpp& process, Random& random) {
    const std::vector<double> shares = analytic::stationary_distribution(process);
    const double mean = std::inner_product(shares.begin(), shares.end(), process.rates.begin(), 0.0);
    auto states = std::make_shared<std::vector<State>>();
    for (std::size_t index = 0; index < shares.size(); ++index) {
      std::vector<double> row = process.generator[index];
      State& state = states->emplace_back(State{process.rates[index], -std::exchange(row[index], 0)});
      if (shares.size() == 1) continue;
      state.moves.emplace(row);
      if (state.leaving > 0) state.surplus = (state.rate - mean) * (1 - shares[index]) / state.leaving;
    }
    states_ = std::move(states);
    state_ = &(*states_)[DiscreteSampler(shares)(random)];
    stay_from(0, random);
  }

  [[nodiscard]] double rate() const { return state_->rate; }
  [[nodiscard]] double surplus() const { return state_->surplus; }
  [[nodiscard]] double next_move() const { return next_move_; }
  void stay_from(double time, Random& random) { next_move_ = time + wait(random, state_->leaving); }
  void move(Random& random) {
    state_ = &(*states_)[(*state_->moves)(random)];
    stay_from(next_move_, random);
  }

 private:
  struct State {
    double rate;
    double leaving;
    double surplus = 0;  // packets beyond the mean that it will bring; exact for a chain of two states
    std::optional<DiscreteSampler> moves = {};
  };

  std::shared_ptr<const std::vector<State>> states_;
  const State* state_ = nullptr;
  double next_move_ = never;
};

/// Each input is a sum of Markov-modulated Poisson processes. Times are slots from the start of the run.
class ModulatedSource final : public Branching<ModulatedSource> {
 public:
  ModulatedSource(const Traffic& traffic, std::uint64_t seed) : packets_(traffic, seed) {
    for (Port input = 0; input < traffic.inputs.size(); ++input) {
      Input& state = inputs_.emplace_back(Input{source_stream(seed, Stream::timing, input)});
      for (const analytic::Mmpp& process : traffic.inputs[input].processes) {
        state.modulators.emplace_back(process, state.random);
      }
      restart(state, 0);
    }
  }

  void generate(std::vector<Arrival>& arrivals) override {
    const double end = slot_ + 1;
    for (Port input = 0; input < inputs_.size(); ++input) {
      Input& state = inputs_[input];
      while (std::min(state.next_packet, state.next_move) < end) {
        if (state.next_move < state.next_packet) {
          move(state);
          continue;
        }
        packets_.add(arrivals, input, packets_.output(input), offset_in_slot(state.next_packet - slot_));
        state.next_packet += exponential(state.random) * state.mean_gap;
      }
    }
    slot_ = end;
  }

  void reseed(std::uint64_t salt) override {
    packets_.reseed(salt);
    for (Input& state : inputs_) {
      state.random.reseed(salt);
      for (Modulator& modulator : state.modulators) modulator.stay_from(slot_, state.random);
      restart(state, slot_);
    }
  }

  void look_ahead(std::vector<models::Outlook::Input>& inputs) const override {
    for (Port input = 0; input < inputs_.size(); ++input) {
      inputs[input].packets = 0;
      for (const Modulator& modulator : inputs_[input].modulators)
        inputs[input].packets += modulator.surplus();
    }
  }

 private:
  struct Input {
    Random random;
    double next_packet = never;
    double next_move = never;
    double mean_gap = 0;
    std::vector<Modulator> modulators{};
  };

  /// The wait for a Poisson arrival has no memory, so a change of rate may draw it afresh.
  static void restart(Input& state, double time) {
    double rate = 0;
    state.next_move = never;
    for (const Modulator& modulator : state.modulators) {
      rate += modulator.rate();
      state.next_move = std::min(state.next_move, modulator.next_move());
    }
    state.mean_gap = rate > 0 ? 1 / rate : never;
    state.next_packet = time + wait(state.random, rate);
  }

  static void move(Input& state) {
    for (Modulator& modulator : state.modulators) {
      if (modulator.next_move() == state.next_move) modulator.move(state.random);
    }
    restart(state, state.next_move);
  }

  PacketSampler packets_;
  std::vector<Input> inputs_;
  double slot_ = 0;
};

}  // namespace

std::unique_ptr<Source> make_modulated_source(const Traffic& traffic, const SourceSetup& setup) {
  return std::make_unique<ModulatedSource>(traffic, setup.seed);
}

}  // namespace switchbench::testbench
