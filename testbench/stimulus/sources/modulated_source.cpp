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
  /// It makes no move to a state of greater rarity by itself.
  Modulator(const analytic::Mmpp& process, const std::vector<int>& rarities, Random& random) {
    const std::vector<double> shares = analytic::stationary_distribution(process);
    const double mean = std::inner_product(shares.begin(), shares.end(), process.rates.begin(), 0.0);
    auto states = std::make_shared<std::vector<State>>();
    for (std::size_t index = 0; index < shares.size(); ++index) {
      std::vector<double> row = process.generator[index];
      State& state =
          states->emplace_back(State{process.rates[index], -std::exchange(row[index], 0), rarities[index]});
      if (shares.size() == 1) continue;
      if (state.leaving > 0) state.surplus = (state.rate - mean) * (1 - shares[index]) / state.leaving;
      for (std::size_t to = 0; to < row.size(); ++to) {
        if (rarities[to] <= state.rarity) continue;
        row[to] = 0;
        state.leaving = std::accumulate(row.begin(), row.end(), 0.0);
      }
      if (state.leaving > 0) state.moves.emplace(row);
    }
    states_ = std::move(states);
    state_ = &(*states_)[DiscreteSampler(shares)(random)];
    stay_from(0, random);
  }

  [[nodiscard]] double rate() const { return state_->rate; }
  [[nodiscard]] double surplus() const { return state_->surplus; }
  [[nodiscard]] int rarity() const { return state_->rarity; }
  [[nodiscard]] double next_move() const { return next_move_; }
  void stay_from(double time, Random& random) { next_move_ = time + wait(random, state_->leaving); }
  void move(Random& random) {
    state_ = &(*states_)[(*state_->moves)(random)];
    stay_from(next_move_, random);
  }
  void try_move(const RareStates::Entry::Move& move, double time, Random& random) {
    if (state_ != &(*states_)[move.from]) return;
    state_ = &(*states_)[move.to];
    stay_from(time, random);
  }

 private:
  struct State {
    double rate;
    double leaving;
    int rarity;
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
  ModulatedSource(const Traffic& traffic, std::uint64_t seed, const RareStates& rare)
      : packets_(rare.without_rare_outputs(traffic), seed),
        next_events_((traffic.inputs.size() + group - 1) / group * group, never) {
    for (Port input = 0; input < traffic.inputs.size(); ++input) {
      Input& state =
          inputs_.emplace_back(Input{source_stream(seed, Stream::timing, input), 1 - rare.rare_share(input),
                                     peak_rate(traffic.inputs[input])});
      for (const analytic::Mmpp& process : traffic.inputs[input].processes) {
        std::vector<int> rarities;
        while (rarities.size() < process.rates.size())
          rarities.push_back(rare.of_state(input, state.modulators.size(), rarities.size()));
        state.modulators.emplace_back(process, rarities, state.random);
      }
      restart(state, 0);
      note_next_event(input);
    }
  }

  void generate(std::vector<Arrival>& arrivals) override {
    for (const auto& [entry, offset] : tries_) enter(entry, offset, arrivals);
    tries_.clear();
    const double end = slot_ + 1;
    for (std::size_t first = 0; first < next_events_.size(); first += group) {
      // Listing them first leaves no branch on each input.
      std::uint32_t due = 0;
      for (std::uint32_t index = 0; index < group; ++index)
        due |= std::uint32_t{next_events_[first + index] < end} << index;
      for (; due != 0; due &= due - 1)
        run_until(static_cast<Port>(first + __builtin_ctz(due)), end, arrivals);
    }
    slot_ = end;
  }

  void try_entry(const RareStates::Entry& entry, double offset) override {
    tries_.emplace_back(entry, offset);
  }

  [[nodiscard]] int rarity() const override {
    int sum = 0;
    for (const Input& state : inputs_) {
      for (const Modulator& modulator : state.modulators) sum += modulator.rarity();
    }
    return sum;
  }

  void reseed(std::uint64_t salt) override {
    packets_.reseed(salt);
    for (Port input = 0; input < inputs_.size(); ++input) {
      Input& state = inputs_[input];
      state.random.reseed(salt);
      for (Modulator& modulator : state.modulators) modulator.stay_from(slot_, state.random);
      restart(state, slot_);
      note_next_event(input);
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
  static constexpr std::uint32_t group = 16;  // inputs

  struct Input {
    Random random;
    double common_share;  // of its packets: those for outputs that are not rare
    double peak_rate;
    double rate = 0;
    double next_packet = never;
    double next_move = never;
    double mean_gap = 0;
    std::vector<Modulator> modulators{};
  };

  [[gnu::always_inline]] void run_until(Port input, double end, std::vector<Arrival>& arrivals) {
    Input& state = inputs_[input];
    while (std::min(state.next_packet, state.next_move) < end) {
      if (state.next_move < state.next_packet) {
        move(state);
        continue;
      }
      packets_.add(arrivals, input, packets_.output(input), offset_in_slot(state.next_packet - slot_));
      state.next_packet += exponential(state.random) * state.mean_gap;
    }
    note_next_event(input);
  }

  void note_next_event(Port input) {
    next_events_[input] = std::min(inputs_[input].next_packet, inputs_[input].next_move);
  }

  void enter(const RareStates::Entry& entry, double offset, std::vector<Arrival>& arrivals) {
    Input& state = inputs_[entry.input];
    run_until(entry.input, slot_ + offset, arrivals);
    if (entry.move) {
      state.modulators[entry.move->process].try_move(*entry.move, slot_ + offset, state.random);
      restart(state, slot_ + offset);
      note_next_event(entry.input);
    } else if (state.random.chance(state.rate / state.peak_rate)) {
      packets_.add(arrivals, entry.input, entry.output, offset_in_slot(offset));
    }
  }

  /// The wait for a Poisson arrival has no memory, so a change of rate may draw it afresh.
  static void restart(Input& state, double time) {
    state.rate = 0;
    state.next_move = never;
    for (const Modulator& modulator : state.modulators) {
      state.rate += modulator.rate();
      state.next_move = std::min(state.next_move, modulator.next_move());
    }
    const double rate = state.rate * state.common_share;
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
  std::vector<double> next_events_;  // by input, in whole groups
  std::vector<Input> inputs_;
  std::vector<std::pair<RareStates::Entry, double>> tries_;  // with their offsets
  double slot_ = 0;
};

}  // namespace

std::unique_ptr<Source> make_modulated_source(const Traffic& traffic, const SourceSetup& setup) {
  return branching_modulated_source(traffic, setup.seed, RareStates::none());
}

std::unique_ptr<BranchingSource> branching_modulated_source(const Traffic& traffic, std::uint64_t seed,
                                                            const RareStates& rare) {
  return std::make_unique<ModulatedSource>(traffic, seed, rare);
}

}  // namespace switchbench::testbench
