#include "bursts/input_queues.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <tuple>

#include "bursts/on_off.hpp"
#include "core/fixed_point.hpp"
#include "core/level_chain.hpp"

namespace switchbench::analytic::bursts {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

struct InputFigures {
  double carried;
  double delay;
};

/// A burst's first packet waits for the slots that earlier bursts lost, less the gaps between them: Lindley's
/// recursion with geometric gaps. A later packet also waits for what its own burst has lost so far.
InputFigures unlimited_input(const Input& input, const HeadWait& wait) {
  const double lost = wait.mean * input.burst;
  const double gap = input.burst * (1 - input.rate) / input.rate;
  if (lost < 1e-12) return {input.rate, 1};
  return {input.rate, lost < gap ? 1 + lost + (wait.pairs + 2 * lost) / (2 * (gap - lost)) : unbounded};
}

/// The burst at the head either has its way or is served with a fixed chance, such that it loses as many
/// slots, and pairs of slots, as `wait` says. A state is the length, whether the source is on, and which of
/// the two it is.
InputFigures finite_input(const Input& input, const HeadWait& wait, std::size_t buffer) {
  const OnOff source(input.rate, input.burst);
  const double lost = wait.mean * input.burst;
  const double if_contended = std::max(lost, lost > 0 ? wait.pairs / (2 * lost) : 1);
  const std::array<double, 2> kinds = {1 - lost / if_contended, lost / if_contended};
  const std::array<double, 2> served = {1, input.burst / (input.burst + if_contended)};
  const auto for_each_arrival = [&](std::size_t state, auto visit) {
    const double on =
        (state & 2U) != 0 ? source.goes_on + (1 - source.goes_on) * source.starts : source.starts;
    visit(state / 4, 0U, 1 - on);
    visit(std::min(state / 4 + 1, buffer), 2U, on);
  };

  BandedChain chain(4 * (buffer + 1), 8, 8);
  for (std::size_t state = 0; state < 4 * (buffer + 1); ++state) {
    const std::size_t kind = state & 1U;
    for_each_arrival(state, [&](std::size_t length, std::size_t on, double chance) {
      const double leaves = length == 0 ? 0 : chance * served[kind];
      chain.add(state, 4 * length + on + kind, chance - leaves);
      for (std::size_t next = 0; next < 2 && length != 0; ++next)
        chain.add(state, 4 * (length - 1) + on + next,
                  leaves * ((next == kind ? source.goes_on : 0) + kinds[next] / input.burst));
    });
  }
  const Vector states = std::move(chain).stationary();
  double packets = 0;
  double carried = 0;
  for (std::size_t state = 0; state < states.size(); ++state) {
    for_each_arrival(state, [&](std::size_t length, std::size_t /*on*/, double chance) {
      packets += states[state] * chance * static_cast<double>(length);
      carried += length == 0 ? 0 : states[state] * chance * served[state & 1U];
    });
  }
  return {carried, packets / carried};
}

std::vector<Group> groups_of(const std::vector<Input>& inputs) {
  std::map<std::tuple<double, double, Vector>, double> counts;
  for (const Input& input : inputs) {
    static_cast<void>(OnOff(input.rate, input.burst));
    if (input.rate > 0) ++counts[{input.rate, input.burst, input.routing}];
  }
  std::vector<Group> groups;
  for (const auto& [key, count] : counts)
    groups.push_back({{std::get<0>(key), std::get<1>(key), std::get<2>(key)}, count});
  return groups;
}

}  // namespace

Figures input_queues(const std::vector<Input>& inputs, std::optional<std::size_t> buffer,
                     const Contention& contention) {
  require_at_least_one("a buffer", buffer.value_or(1));
  const std::vector<Group> groups = groups_of(inputs);
  if (groups.empty()) return {Status::solved, true, 1};
  Vector rates;
  for (const Group& group : groups) rates.push_back(group.input.rate);

  std::vector<InputFigures> by_group;
  double longest = 0;
  for (const HeadWait& wait : contention(groups, rates)) {
    const Input& input = groups[by_group.size()].input;
    by_group.push_back(unlimited_input(input, wait));
    longest = std::max(longest, by_group.back().delay + input.burst);
  }
  if (!buffer && longest == unbounded) return {Status::unstable};
  if (buffer && static_cast<double>(*buffer) < 30 * longest) {
    if (groups.size() * (*buffer + groups.front().input.routing.size() / 8) > 20'000)
      return {Status::too_large};
    const auto carry = [&](const Vector& carried) {
      Vector next;
      for (const HeadWait& wait : contention(groups, carried)) {
        by_group[next.size()] = finite_input(groups[next.size()].input, wait, *buffer);
        next.push_back(by_group[next.size()].carried);
      }
      return next;
    };
    if (!find_fixed_point(carry, rates, 1e-5)) return {Status::not_converged};
  }

  Figures figures;
  double offered = 0;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    offered += groups[group].count * rates[group];
    figures.throughput += groups[group].count * by_group[group].carried;
    figures.mean_delay += groups[group].count * by_group[group].carried * by_group[group].delay;
  }
  figures.mean_delay /= figures.throughput;
  figures.loss = std::max(0.0, 1 - figures.throughput / offered);
  return figures;
}

}  // namespace switchbench::analytic::bursts
