#include <algorithm>
#include <limits>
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
  Modulator(const analytic::Mmpp& process, Random& random)
      : rates_(process.rates), state_(DiscreteSampler(analytic::stationary_distribution(process))(random)) {
    for (std::size_t state = 0; state < rates_.size(); ++state) {
      std::vector<double> row = process.generator[state];
      leaving_.push_back(-std::exchange(row[state], 0));
      if (rates_.size() > 1) moves_.emplace_back(row);
    }
    next_move_ = wait(random, leaving_[state_]);
  }

  [[nodiscard]] double rate() const { return rates_[state_]; }
  [[nodiscard]] double next_move() const { return next_move_; }

  void move(Random& random) {
    state_ = moves_[state_](random);
    next_move_ += wait(random, leaving_[state_]);
  }

 private:
  std::vector<double> rates_;
  std::vector<double> leaving_;
  std::vector<DiscreteSampler> moves_;
  std::uint32_t state_;
  double next_move_ = never;
};

/// Each input is a sum of Markov-modulated Poisson processes. Times are slots from the start of the run.
class ModulatedSource final : public CopyableSource<ModulatedSource> {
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
