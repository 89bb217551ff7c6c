#include <cmath>
#include <vector>

#include <switchbench/analytic/mmpp.hpp>

#include "core/reject.hpp"

namespace switchbench::analytic {
namespace {

constexpr int source_count = 4;
constexpr int finest_grid = 64;

// A source whose rate has autocovariance proportional to weight^2 exp(-decay * lag).
struct Scale {
  double decay;
  double weight;
};

// Spaces `count` time scales evenly over the decades. From the slowest on, each gets the covariance that the
// power law asks for at its own time scale and that the slower ones do not give; if they give it all, it is
// left out.
std::vector<Scale> weigh_scales(const SelfSimilar& traffic, int count) {
  const double ratio = std::pow(10.0, traffic.decades / (count - 1));
  std::vector<Scale> scales;
  for (int i = 0; i < count; ++i) {
    const double decay = 0.8 * std::pow(ratio, i + 1 - count);
    double square = std::pow(ratio, i * (2.0 - 2.0 * traffic.hurst));
    for (const Scale& slower : scales) {
      const double lag = traffic.first_revision ? decay / slower.decay : slower.decay / decay;
      square -= slower.weight * slower.weight * std::exp(1.0 - lag);
    }
    if (square > 0.0) scales.insert(scales.begin(), {decay, std::sqrt(square)});
  }
  return scales;
}

std::vector<Scale> choose_scales(const SelfSimilar& traffic) {
  for (int count = source_count; count <= finest_grid; ++count) {
    std::vector<Scale> scales = weigh_scales(traffic, count);
    if (scales.size() >= source_count) return scales;
  }
  return weigh_scales(traffic, source_count);
}

// (k - 1 + exp(-k)) / k^2, which cancels for small k.
double within_slot(double k) {
  return k < 1e-4 ? 0.5 - k / 6.0 + k * k / 24.0 : (k + std::expm1(-k)) / (k * k);
}

void validate(const SelfSimilar& traffic) {
  if (!std::isfinite(traffic.rate) || traffic.rate < 0.0) {
    reject("the rate of self-similar traffic must be finite and not negative, not ", traffic.rate);
  }
  if (!(traffic.hurst > 0.5 && traffic.hurst < 1.0)) {
    reject("the Hurst parameter must be above 0.5 and below 1, not ", traffic.hurst);
  }
  if (!(traffic.correlation >= 0.0)) reject("the correlation must be 0 or more, not ", traffic.correlation);
  if (!(traffic.decades >= 1.0 && traffic.decades <= 9.0)) {
    reject("self-similar traffic must span 1 to 9 decades, not ", traffic.decades);
  }
}

}  // namespace

SelfSimilarFit fit_self_similar(const SelfSimilar& traffic) {
  validate(traffic);
  const std::vector<Scale> scales = choose_scales(traffic);

  // What the sources add to the covariance of adjacent counts and to a count's variance, up to one factor.
  double covariance = 0.0;
  double variance = 0.0;
  double total_weight = 0.0;
  for (const auto& [decay, weight] : scales) {
    covariance += std::pow(weight * std::expm1(-decay) / decay, 2);
    variance += 2.0 * weight * weight * within_slot(decay);
    total_weight += weight;
  }
  const double margin = covariance - traffic.correlation * variance;
  if (margin <= 0.0) {
    reject("a correlation of ", traffic.correlation, " is out of reach: with Hurst parameter ", traffic.hurst,
           " over ", traffic.decades, " decades it must be below ", covariance / variance);
  }
  const double rate = traffic.rate;
  if (rate == 0.0 || traffic.correlation == 0.0) return {{}, rate};

  // Sources that are on half of the time carry `bursty`. If that is too much, they are on more rarely and
  // more strongly, with the same covariance.
  const double height = std::sqrt(4.0 * traffic.correlation * rate / margin);
  const double bursty = height * total_weight / 2.0;
  SelfSimilarFit fit;
  fit.poisson_rate = rate > bursty ? rate - bursty : 0.0;
  const double off_to_on = rate > bursty ? 1.0 : std::pow(bursty / rate, 2);
  const double on_share = 1.0 / (1.0 + off_to_on);
  for (const auto& [decay, weight] : scales) {
    const double carried = std::fmin(rate, bursty) * weight / total_weight;
    fit.sources.push_back({carried / on_share, decay * on_share * off_to_on, decay * on_share});
  }
  return fit;
}

Mmpp to_mmpp(const SelfSimilarFit& fit) {
  Mmpp process = poisson_process(fit.poisson_rate);
  for (const auto& [rate, turn_off, turn_on] : fit.sources) {
    process = superpose(process, {{{-turn_off, turn_off}, {turn_on, -turn_on}}, {rate, 0.0}});
  }
  return process;
}

}  // namespace switchbench::analytic
