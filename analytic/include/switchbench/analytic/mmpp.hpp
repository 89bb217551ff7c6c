#pragma once

#include <cstdint>
#include <vector>

/// Markov-modulated Poisson processes, and self-similar traffic built from them. Rates are per slot.
/// Every function that takes an Mmpp validates it first.
namespace switchbench::analytic {

/// Packets arrive as a Poisson process whose rate is set by the state of a continuous-time Markov chain.
struct Mmpp {
  /// Entry [i][j] is the rate of moving from state i to state j; each row sums to zero.
  std::vector<std::vector<double>> generator;
  /// Packets a slot, by state.
  std::vector<double> rates;
};

/// Throws std::invalid_argument, naming the row, column or state (from 0) at fault, unless the generator
/// is square and irreducible and every state has a finite rate that is not negative.
void validate(const Mmpp& process);

/// The Poisson process: one state.
[[nodiscard]] Mmpp poisson_process(double rate);

/// The arrivals of two independent processes together. State i of `first` and j of `second` make state
/// i * second.rates.size() + j.
[[nodiscard]] Mmpp superpose(const Mmpp& first, const Mmpp& second);

/// The share of time spent in each state.
[[nodiscard]] std::vector<double> stationary_distribution(const Mmpp& process);

[[nodiscard]] double mean_rate(const Mmpp& process);

/// Slots in which the chain's longest memory fades by a factor of e: the reciprocal of the generator's
/// spectral gap. Zero for a Poisson process.
[[nodiscard]] double slowest_time_scale(const Mmpp& process);

/// The correlation between the numbers of arrivals in two slots `lag` apart.
[[nodiscard]] double count_correlation(const Mmpp& process, std::uint64_t lag = 1);

/// A Poisson source that is switched on and off for exponential times.
struct InterruptedPoisson {
  double rate = 0.0;      ///< Packets a slot while on.
  double turn_off = 0.0;  ///< 1 / the mean time on.
  double turn_on = 0.0;   ///< 1 / the mean time off.
};

/// Second-order self-similar traffic.
struct SelfSimilar {
  double rate = 0.0;         ///< Mean packets a slot.
  double hurst = 0.0;        ///< Above 0.5 and below 1.
  double correlation = 0.0;  ///< Of the arrivals in adjacent slots.
  double decades = 4.0;      ///< Of time scale over which the traffic is bursty; 1 to 9.
  /// Weigh the sources as release 0.1.0 did, which falls short of `hurst`. Only for repeating its runs.
  bool first_revision = false;
};

/// Independent sources whose arrivals add up.
struct SelfSimilarFit {
  std::vector<InterruptedPoisson> sources;  ///< Fastest first; none if the rate or correlation is zero.
  double poisson_rate = 0.0;
};

/// Four sources, after Andersen and Nielsen. The rate and the correlation are met exactly. Where `hurst` is
/// too high for so few `decades`, the slowest source is alone. Throws std::invalid_argument for a correlation
/// out of reach, giving the limit.
[[nodiscard]] SelfSimilarFit fit_self_similar(const SelfSimilar& traffic);

/// The whole fit as one process, of 2 ^ sources states.
[[nodiscard]] Mmpp to_mmpp(const SelfSimilarFit& fit);

}  // namespace switchbench::analytic
