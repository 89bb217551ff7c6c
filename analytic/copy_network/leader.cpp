#include "copy_network/leader.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "copy_network/network.hpp"
#include "core/level_chain.hpp"
#include "core/truncation.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// The sum of the first `count` distributions.
Pmf renewal_density(const std::vector<Pmf>& sums, std::size_t count) {
  Pmf density(sums[0].size());
  for (std::size_t n = 0; n < count; ++n) {
    for (std::size_t k = 0; k < density.size(); ++k) density[k] += sums[n][k];
  }
  return density;
}

/// Gives each state a phase, so that the phases after 0 have about equal weight.
std::vector<std::size_t> group_by_weight(const Vector& weights, std::size_t groups) {
  // Summed rather than taken from the total, which leaves nothing when state 0 has nearly all the weight.
  const double sum =
      std::max(std::accumulate(weights.begin() + 1, weights.end(), 0.0), std::numeric_limits<double>::min());
  std::vector<std::size_t> phase(weights.size());
  double below = 0;
  std::size_t last_group = groups + 1;
  for (std::size_t size = 1; size < weights.size(); ++size) {
    const auto group =
        static_cast<std::size_t>(static_cast<double>(groups) * (below + weights[size] / 2) / sum);
    const bool starts =
        size == 1 || (group != last_group && weights[size] > 1e-6 * sum && below > 1e-6 * sum);
    if (weights[size] > 1e-6 * sum) last_group = group;
    phase[size] = phase[size - 1] + (starts ? 1 : 0);
    below += weights[size];
  }
  return phase;
}

}  // namespace

Leader::Leader(const Network& network) : network_(network) {
  const std::size_t inputs = network.rates.size();
  network_.fanout = without_tail(network.fanout, negligible_tail);
  const Pmf fanout = without_negligible(network_.fanout);
  for (Pmf sum{1.0}; sums_.size() < inputs;
       sum = without_negligible(convolve(sum, fanout, network.outputs))) {
    sums_.push_back(sum);
    sums_.back().resize(network.outputs);
  }

  const Matrix stops = room_after(renewal_density(sums_, inputs - 1)) * next_leader();
  const Vector all_fit = row_sums(room_after(sums_.back()));
  const std::size_t states = stops.rows();
  BandedChain chain(states, states - 1, states - 1);
  for (std::size_t from = 0; from < states; ++from) {
    chain.add(from, 0, all_fit[from]);
    for (std::size_t to = 1; to < states; ++to) chain.add(from, to, stops(from, to));
  }
  saturated_ = std::move(chain).stationary();
}

Matrix Leader::room_after(const Pmf& others) const {
  const std::size_t outputs = network_.outputs;
  Matrix room(network_.fanout.size(), outputs);
  for (std::size_t size = 1; size < room.rows(); ++size) {
    for (std::size_t left = 0; left + size <= outputs; ++left) {
      room(size, left) = others[outputs - size - left];
      room(0, left) += network_.fanout[size] * room(size, left);
    }
  }
  return room;
}

Matrix Leader::next_leader() const {
  Matrix next(network_.outputs, network_.fanout.size());
  for (std::size_t size = 1; size < next.cols(); ++size) {
    for (std::size_t left = 0; left < size; ++left) {
      next(left, network_.split ? size - left : size) = network_.fanout[size];
    }
  }
  return next;
}

double Leader::saturated_rate() const {
  const Vector served = row_sums(room_after(renewal_density(sums_, sums_.size())));
  return std::min(1.0, dot(saturated_, served) / static_cast<double>(sums_.size()));
}

SlotKernel Leader::kernel(std::size_t groups) const {
  Vector weights = saturated_;
  for (double& weight : weights) weight += 1e-30;  // A size that saturation never sees still needs a phase.
  const std::vector<std::size_t> phase = group_by_weight(weights, groups);
  Matrix gather(weights.size(), phase.back() + 1);
  for (std::size_t state = 0; state < weights.size(); ++state) gather(state, phase[state]) = 1;
  const Vector phase_weights = weights * gather;
  Matrix spread = transpose(gather);
  for (std::size_t state = 0; state < weights.size(); ++state) {
    spread(phase[state], state) = weights[state] / phase_weights[phase[state]];
  }

  const Matrix next_phase = next_leader() * gather;
  SlotKernel kernel{{Vector(gather.cols(), 1)}, {Matrix(gather.cols(), gather.cols())}};
  for (const Pmf& others : sums_) {
    const Matrix room = spread * room_after(others);
    if (infinity_norm(room) < 1e-14) break;
    kernel.fit.push_back(row_sums(room));
    kernel.stop.push_back(room * next_phase);
  }
  return kernel;
}

}  // namespace switchbench::analytic::copy_network
