#include "sources/rare_states.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace switchbench::testbench {
namespace {

constexpr double rare_below = 1.0 / 8;
constexpr int greatest_rarity = 100;

/// One state of one source.
struct SourceState {
  double probability;
  double slots;  ///< Of a visit.
  double rate;   ///< Packets a slot during it.
};

/// Sums states into groups, each a factor of four wide in every respect.
class Grouping {
 public:
  RareStates::Group& operator[](const SourceState& state) {
    const auto scale = [](double value) { return (std::ilogb(std::max(value, 1e-300)) + 2000) / 2; };
    // Most neighbours in a table of destinations are equal.
    if (state.probability != last_.probability || state.slots != last_.slots || state.rate != last_.rate) {
      last_ = state;
      group_ = &groups[{scale(state.probability), scale(state.slots), scale(state.rate)}];
    }
    return *group_;
  }

  [[nodiscard]] std::vector<RareStates::Group> rare() const {
    std::vector<RareStates::Group> found;
    for (const auto& [key, group] : groups) {
      if (group.rarity != 0) found.push_back(group);
    }
    return found;
  }

  using Key = std::array<int, 3>;
  std::map<Key, RareStates::Group> groups;

 private:
  SourceState last_{-1, 0, 0};
  RareStates::Group* group_ = nullptr;  // of the last
};

/// Calls `visit` with each state that can occur, and the place for its rarity.
template <class Outputs, class States, class Visit>
void for_each_state(const Traffic& traffic, Outputs& outputs, States& states, Visit visit) {
  for (std::size_t input = 0; input < traffic.inputs.size(); ++input) {
    const InputTraffic& source = traffic.inputs[input];
    const double rate = source.processes.empty() ? source.packet_rate : peak_rate(source);
    const std::vector<double>& shares = traffic.routing[input];
    outputs[input].resize(shares.size());
    for (std::size_t output = 0; output < shares.size(); ++output) {
      if (rate * shares[output] > 0) visit({rate * shares[output], source.burst, 1}, outputs[input][output]);
    }
    states[input].resize(source.processes.size());
    for (std::size_t index = 0; index < source.processes.size(); ++index) {
      const analytic::Mmpp& process = source.processes[index];
      states[input][index].resize(process.rates.size());
      if (process.rates.size() == 1) continue;
      const std::vector<double> times = analytic::stationary_distribution(process);
      for (std::size_t state = 0; state < times.size(); ++state)
        visit({times[state], -1 / process.generator[state][state], process.rates[state]},
              states[input][index][state]);
    }
  }
}

Grouping grouping_of(const Traffic& traffic) {
  Grouping grouping;
  std::vector<std::vector<std::uint8_t>> outputs(traffic.inputs.size());
  std::vector<std::vector<std::vector<int>>> states(traffic.inputs.size());
  for_each_state(traffic, outputs, states, [&](const SourceState& state, auto& /*rarity*/) {
    RareStates::Group& group = grouping[state];
    // However short a visit is, it touches a whole slot.
    group.probability += state.probability / std::min(state.slots, 1.0);
    group.visits += state.probability / state.slots;
    group.packets += state.probability * state.rate;
  });
  for (auto& [key, group] : grouping.groups) {
    if (group.probability < rare_below)
      group.rarity = std::min(-std::ilogb(group.probability) - 1, greatest_rarity);
  }
  return grouping;
}

}  // namespace

std::vector<RareStates::Group> rare_groups(const Traffic& traffic) { return grouping_of(traffic).rare(); }

double peak_rate(const InputTraffic& input) {
  double rate = 0;
  for (const analytic::Mmpp& process : input.processes)
    rate += *std::max_element(process.rates.begin(), process.rates.end());
  return rate;
}

RareStates::RareStates(const Traffic& traffic)
    : outputs_(traffic.inputs.size()), states_(traffic.inputs.size()), rare_shares_(traffic.inputs.size()) {
  Grouping grouping = grouping_of(traffic);
  groups_ = grouping.rare();
  if (groups_.empty()) {
    *this = none();
    return;
  }
  for_each_state(traffic, outputs_, states_, [&](const SourceState& state, auto& rarity) {
    rarity = static_cast<std::uint8_t>(grouping[state].rarity);
  });
  find_entries(traffic);
}

const RareStates& RareStates::none() {
  static const RareStates empty;
  return empty;
}

void RareStates::find_entries(const Traffic& traffic) {
  std::map<int, std::pair<std::vector<Entry>, std::vector<double>>> by_rarity;
  const auto add = [&](int rarity, const Entry& entry, double rate) {
    if (rarity <= 0 || !(rate > 0)) return;
    by_rarity[rarity].first.push_back(entry);
    by_rarity[rarity].second.push_back(rate);
  };
  for (Port input = 0; input < traffic.inputs.size(); ++input) {
    const InputTraffic& source = traffic.inputs[input];
    const std::vector<double>& shares = traffic.routing[input];
    double common = 0;
    double rare = 0;
    for (Port output = 0; output < shares.size(); ++output)
      (of_output(input, output) != 0 ? rare : common) += shares[output];
    rare_shares_[input] = rare / (rare + common);

    // The first try in a slot begins the burst, so the rate of tries must make the probability of at least
    // one equal to that of a rare burst.
    const double starts = source.packet_rate / (source.burst * (1 - source.packet_rate) + source.packet_rate);
    const double chance = std::min(starts * rare, 1 - 1e-9);
    const double tries = !source.processes.empty() ? peak_rate(source) * rare
                         : chance < 1e-6           ? chance
                                                   : -portable_log(1 - chance);
    for (Port output = 0; rare > 0 && output < shares.size(); ++output)
      add(of_output(input, output), {input, output, {}}, tries * shares[output] / rare);

    for (std::size_t index = 0; index < source.processes.size(); ++index) {
      const std::vector<int>& rarities = states_[input][index];
      for (std::size_t from = 0; from < rarities.size(); ++from) {
        for (std::size_t to = 0; to < rarities.size(); ++to)
          add(rarities[to] - rarities[from], {input, 0, Entry::Move{index, from, to}},
              source.processes[index].generator[from][to]);
      }
    }
  }
  for (auto& [rarity, found] : by_rarity) {
    double rate = 0;
    for (const double one : found.second) rate += one;
    entries_.push_back({rarity, rate, std::move(found.first), DiscreteSampler(found.second)});
  }
}

Traffic RareStates::without_rare_outputs(Traffic traffic) const {
  for (Port input = 0; input < traffic.inputs.size(); ++input) {
    if (rare_share(input) == 0 || rare_share(input) == 1) continue;
    traffic.destinations = Destinations::matrix;
    for (Port output = 0; output < traffic.routing[input].size(); ++output) {
      if (of_output(input, output) != 0) traffic.routing[input][output] = 0;
    }
  }
  return traffic;
}

}  // namespace switchbench::testbench
