#include "copy_network/cyclic_backlog.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "copy_network/network.hpp"
#include "core/level_chain.hpp"
#include "core/truncation.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// Weights by packets present; each is a matrix by the leader's phase and the number of busy inputs.
using Weights = std::vector<Matrix>;

/// In multiply-adds: about two seconds.
constexpr double work_budget = 5e9;

/// The chain is seen after a slot's arrivals. The number of packets moves slowly and the rest quickly, so
/// it is solved by turns (aggregation and disaggregation): exactly in the packets, by one slot in the rest.
class Backlog {
 public:
  Backlog(const SlotKernel& kernel, std::size_t inputs, double rate)
      : kernel_(kernel),
        inputs_(inputs),
        arrivals_(without_tail(binomial(inputs, rate), 1e-10 * rate)),
        at_busy_(arrivals_.size(), inputs + 1),
        at_idle_(arrivals_.size(), inputs + 1),
        empty_(kernel.phases(), inputs + 1) {
    for (std::size_t ports = 0; ports <= inputs; ++ports) {
      const Pmf count = binomial(ports, rate);
      for (std::size_t in = 0; in < std::min(count.size(), arrivals_.size()); ++in) {
        at_busy_(in, ports) = at_idle_(in, inputs - ports) = count[in];
      }
    }
    resize(arrivals_.size() + 16);
  }

  [[nodiscard]] std::size_t levels() const { return given_packets_.size(); }

  [[nodiscard]] double work_a_slot() const {
    const std::size_t phases = kernel_.phases();
    const std::size_t passes = kernel_.fit.size() * (phases + 5) + 4 * arrivals_.size();
    return static_cast<double>(levels() * phases * (inputs_ + 8) * passes);
  }

  /// New levels start with the packets spread as evenly as can be, and the leader as in the level below.
  void resize(std::size_t count) {
    given_packets_.resize(std::min(count, levels()));
    for (std::size_t packets = levels(); packets < count; ++packets) {
      Matrix state = empty_;
      const Vector phases = packets == 0 ? Vector{1} : row_sums(given_packets_.back());
      for (std::size_t phase = 0; phase < phases.size(); ++phase) {
        state(phase, std::min(packets, inputs_)) = phases[phase];
      }
      given_packets_.push_back(state);
    }
    while (empties_.size() < count) empties_.push_back(chances_to_empty(empties_.size()));
  }

  /// The stationary number of packets, if the rest of the state given that number stays as it is.
  [[nodiscard]] Pmf packets() const {
    BandedChain chain(levels(), kernel_.fit.size(), arrivals_.size());
    for (std::size_t level = 0; level < levels(); ++level) {
      Pmf left = served_count(level);
      std::reverse(left.begin(), left.end());
      const Pmf next = convolve(left, arrivals_);
      const std::size_t lowest = level - most_served(level);
      for (std::size_t k = 0; k < next.size(); ++k)
        chain.add(level, std::min(lowest + k, levels() - 1), next[k]);
    }
    return std::move(chain).stationary();
  }

  /// Returns how far the state moved, in probability.
  double run_slot(const Pmf& packets) {
    const Weights next = after_arrivals(after_arrivals(after_service(packets), at_busy_, 0), at_idle_, 1);
    double moved = 0;
    for (std::size_t level = 0; level < levels(); ++level) {
      const double mass = total(row_sums(next[level]));
      if (mass < negligible) continue;
      // Going part of the way damps a leader whose sizes repeat with a period.
      const Matrix step = 0.75 * (1 / mass * next[level] - given_packets_[level]);
      given_packets_[level] += step;
      moved += packets[level] * infinity_norm(step);
    }
    return moved;
  }

 private:
  /// The model's one assumption: each packet behind a head is at any of the busy inputs with equal chance.
  /// Gives, by the number of those, the probability that a head has none behind it.
  [[nodiscard]] Vector chances_to_empty(std::size_t packets) const {
    Vector chances(inputs_ + 1);
    for (std::size_t busy = 1; busy <= std::min(packets, inputs_); ++busy) {
      const double chance = std::pow(1 - 1 / static_cast<double>(busy), static_cast<double>(packets - busy));
      chances[busy] = chance < 1e-9 ? 0 : chance;
    }
    return chances;
  }

  [[nodiscard]] std::size_t most_served(std::size_t level) const {
    return std::min(level, kernel_.fit.size() - 1);
  }

  [[nodiscard]] Pmf served_count(std::size_t level) const {
    const Matrix& state = given_packets_[level];
    Pmf served(most_served(level) + 1);
    for (std::size_t phase = 0; phase < state.rows(); ++phase) {
      double more_busy = 0;
      for (std::size_t count = inputs_ + 1; count-- > 0; more_busy += state(phase, count)) {
        if (count >= served.size()) continue;
        served[count] += state(phase, count) * kernel_.fit[count][phase];
        for (std::size_t next = 1; next < state.rows(); ++next) {
          served[count] += more_busy * kernel_.stop[count](phase, next);
        }
      }
    }
    return served;
  }

  /// Adds the ways in which exactly `count` heads are served, each with its next leader.
  void add_outcomes(Matrix& sum, const Matrix& state, double weight, std::size_t count) const {
    for (std::size_t phase = 0; phase < state.rows(); ++phase) {
      sum(0, count) += weight * state(phase, count) * kernel_.fit[count][phase];
      const double* from = state.data() + phase * state.cols();
      for (std::size_t next = 1; next < state.rows(); ++next) {
        if (kernel_.stop[count](phase, next) < 1e-12) continue;
        const double factor = weight * kernel_.stop[count](phase, next);
        double* to = &sum(next, 0);
        for (std::size_t busy = count + 1, end = state.cols(); busy < end; ++busy)
          to[busy] += factor * from[busy];
      }
    }
  }

  void remove_one_packet(Weights& weights) const {
    std::rotate(weights.begin(), weights.begin() + 1, weights.end());
    weights.back() = empty_;
    for (std::size_t level = 0; level + 1 < levels(); ++level) {
      const double* empties = empties_[level + 1].data();
      for (std::size_t phase = 0; phase < kernel_.phases(); ++phase) {
        double* row = &weights[level](phase, 0);
        for (std::size_t busy = 0, end = inputs_; busy < end; ++busy) {
          row[busy] = row[busy] * (1 - empties[busy]) + row[busy + 1] * empties[busy + 1];
        }
        row[inputs_] *= 1 - empties[inputs_];
      }
    }
  }

  /// By Horner's rule: weight that joins while `count` removals remain loses that many packets.
  [[nodiscard]] Weights after_service(const Pmf& packets) const {
    Weights weights(levels(), empty_);
    for (std::size_t count = most_served(levels() - 1) + 1; count-- > 0;) {
      for (std::size_t level = count; level < levels(); ++level) {
        add_outcomes(weights[level], given_packets_[level], packets[level], count);
      }
      if (count > 0) remove_one_packet(weights);
    }
    return weights;
  }

  /// `chances(n, busy)` is that of n arrivals, each of which makes `wakes` more inputs busy.
  [[nodiscard]] Weights after_arrivals(const Weights& weights, const Matrix& chances,
                                       std::size_t wakes) const {
    Weights next(levels(), empty_);
    for (std::size_t level = 0; level < levels(); ++level) {
      for (std::size_t in = 0; in < std::min(chances.rows(), levels() - level); ++in) {
        const double* chance = chances.data() + in * chances.cols();
        const std::size_t end = chances.cols() - in * wakes;
        for (std::size_t phase = 0; phase < kernel_.phases(); ++phase) {
          const double* from = weights[level].data() + phase * chances.cols();
          double* to = &next[level + in](phase, in * wakes);
          for (std::size_t busy = 0; busy < end; ++busy) to[busy] += from[busy] * chance[busy];
        }
      }
    }
    return next;
  }

  const SlotKernel& kernel_;
  std::size_t inputs_;
  Pmf arrivals_;
  Matrix at_busy_;
  Matrix at_idle_;
  Matrix empty_;
  std::vector<Vector> empties_;
  Weights given_packets_;  // Each sums to 1.
};

}  // namespace

Delay cyclic_delay(const SlotKernel& kernel, std::size_t inputs, double rate) {
  Backlog backlog(kernel, inputs, rate);
  double work = 0;
  double previous = 0;
  // Whatever is left to do takes several slots more.
  for (int slot = 0; work + 4 * backlog.work_a_slot() < work_budget; ++slot) {
    if (slot == 2000) return {Status::not_converged};
    const Pmf packets = backlog.packets();
    const double delay = mean(packets) / (static_cast<double>(inputs) * rate);  // Little's law
    const double moved = backlog.run_slot(packets);
    work += backlog.work_a_slot();
    if (tail_quantile(packets, 1e-5) * 9 / 8 >= backlog.levels()) {
      backlog.resize(backlog.levels() * 3 / 2);
    } else if (moved < 3e-4 && std::abs(delay - previous) < 5e-5 * delay) {
      return {Status::solved, std::max(1.0, delay)};
    }
    previous = delay;
  }
  return {Status::too_large};
}

}  // namespace switchbench::analytic::copy_network
