#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <vector>

#include <switchbench/analytic/crossbar.hpp>

#include "core/domain.hpp"
#include "core/markov.hpp"
#include "crossbar/head_wait.hpp"
#include "crossbar/layout.hpp"

namespace switchbench::analytic::crossbar {
namespace {

constexpr std::size_t most_states = 250;  // 16 heads can be split in 231 ways.

// The heads at each wanted output, most first.
using Partition = std::vector<std::size_t>;
using Partitions = std::map<Partition, double>;

Partitions add_head(const Partitions& before, std::size_t outputs) {
  Partitions after;
  for (const auto& [partition, chance] : before) {
    const double each = chance / static_cast<double>(outputs);
    for (auto first = partition.begin(); first != partition.end();) {
      const auto equals = std::count(first, partition.end(), *first);
      Partition grown = partition;
      ++grown[static_cast<std::size_t>(first - partition.begin())];
      after[grown] += each * static_cast<double>(equals);
      first += equals;
    }
    if (partition.size() == outputs) continue;
    Partition wider = partition;
    wider.push_back(1);
    after[wider] += each * static_cast<double>(outputs - partition.size());
  }
  return after;
}

// Each wanted output takes one head, and as many new ones arrive.
Partitions next_slot(const Partition& partition, std::size_t outputs) {
  Partition left;
  for (const std::size_t heads : partition) {
    if (heads > 1) left.push_back(heads - 1);
  }
  Partitions next{{left, 1.0}};
  for (std::size_t served = 0; served < partition.size(); ++served) next = add_head(next, outputs);
  return next;
}

// Cells a slot through the whole switch; empty if the chain is too large.
std::optional<double> exact_flow(const SlottedSwitch& fabric) {
  Partitions states{{{}, 1.0}};
  for (std::size_t head = 0; head < fabric.inputs; ++head) {
    states = add_head(states, fabric.outputs);
    if (states.size() > most_states) return std::nullopt;
  }
  std::map<Partition, std::size_t> index;
  Vector served;
  for (const auto& state : states) {
    index[state.first] = served.size();
    served.push_back(static_cast<double>(state.first.size()));
  }
  Matrix chain(states.size(), states.size());
  for (const auto& [from, row] : index) {
    for (const auto& [to, chance] : next_slot(from, fabric.outputs)) chain(row, index.at(to)) = chance;
  }
  return dot(stationary_vector(chain), served);
}

// That the sum of the squared queues of heads is steady gives E[F^2] - (2M + 2N - 1) E[F] + 2MN = 0 for the
// flow F, exactly. Only its variance is approximate: that of N independent queues, given their total.
double balanced_flow(const SlottedSwitch& fabric) {
  const auto m = static_cast<double>(fabric.inputs);
  const auto n = static_cast<double>(fabric.outputs);
  const auto flow = [&](double variance) {
    const double half = m + n - 0.5;
    return half - std::sqrt(half * half - 2.0 * m * n - variance);
  };
  const double busy = flow(0.0) / n;
  const Backlog left(busy);
  const double heads_variance = left.pairs + left.mean - left.mean * left.mean + busy;
  const double covariance = (left.mean + busy) * (1.0 - busy);
  return flow(n * (busy * (1.0 - busy) - covariance * covariance / heads_variance));
}

}  // namespace

SlottedSaturation slotted_fifo_saturation(const SlottedSwitch& fabric) {
  validate_size(fabric.inputs, fabric.outputs);
  const std::optional<double> exact = exact_flow(fabric);
  return {(exact ? *exact : balanced_flow(fabric)) / static_cast<double>(fabric.inputs), exact.has_value()};
}

MeanDelay slotted_fifo_delay(const SlottedSwitch& fabric, double load, Order order) {
  require_probability("a Bernoulli load", load);
  const double limit = slotted_fifo_saturation(fabric).throughput;
  if (fabric.inputs == 1) return {Status::solved, true, 1.0, 0.0};
  if (load >= limit * full_utilisation) return {Status::unstable};

  // The wait at the head has the M/D/1 form w = slope * load / (1 - pole * load). Light traffic fixes the
  // slope, and the pole makes the head's time fill the slot exactly at saturation.
  const double slope = static_cast<double>(fabric.inputs - 1) / static_cast<double>(2 * fabric.outputs);
  const double pole = 1.0 / limit - slope * limit / (1.0 - limit);
  const double wait = slope * load / (1.0 - pole * load);
  const double head_pairs = wait_pairs(2.0 * wait / (1.0 + 2.0 * wait), order) + 2.0 * wait;
  // Geo/G/1, with service that can start in the slot of arrival.
  return {Status::solved, false, 1.0 + wait + load * head_pairs / (2.0 * (1.0 - load * (1.0 + wait))), wait};
}

double pim_saturation(const SlottedSwitch& fabric) {
  validate_size(fabric.inputs, fabric.outputs);
  // Each output grants an input at random; an input with any grant sends.
  return 1.0 - std::pow(1.0 - 1.0 / static_cast<double>(fabric.inputs), fabric.outputs);
}

}  // namespace switchbench::analytic::crossbar
