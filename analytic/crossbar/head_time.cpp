#include "crossbar/head_time.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "core/roots.hpp"

namespace switchbench::analytic::crossbar {
namespace {

// Drops the last bits, in which sums of the same terms in another order differ.
double rounded(double value) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(fraction, 42)), exponent - 42);
}

// The length of an M/M/links/room queue offered `erlangs`, less its negligible tail (Eq. 3).
Pmf queue_length(double erlangs, std::size_t links, std::size_t room) {
  Pmf weights{1.0};
  double total = 1.0;
  for (std::size_t k = 1; k <= room && weights.back() > 1e-24 * total; ++k) {
    weights.push_back(weights.back() * erlangs / static_cast<double>(std::min(k, links)));
    total += weights.back();
    if (total < 1e200) continue;
    for (double& weight : weights) weight /= total;
    total = 1.0;
  }
  for (double& weight : weights) weight /= total;
  return weights;
}

// What must be offered for min(length, cap) to have the given mean. With cap = links this is Eq. 2 and 12.
double offered_erlangs(double target, std::size_t cap, const Layout& layout) {
  const auto excess = [&](double log_erlangs) {
    const Pmf length = queue_length(std::exp(log_erlangs), layout.links, layout.inputs);
    double sum = 0.0;
    for (std::size_t k = 0; k < length.size(); ++k) sum += static_cast<double>(std::min(k, cap)) * length[k];
    return sum - target;
  };
  constexpr double log_flooded = 30.0;
  if (target < 1e-100) return target;
  if (excess(log_flooded) <= 0.0) return std::exp(log_flooded);
  return std::exp(bracketed_root(excess, std::log(target / (1.0 + target)) - 1.0, log_flooded));
}

// A head waits until fewer than `links` of those it found are left.
Pmf departures_ahead(const Pmf& found, std::size_t links) {
  Pmf ahead{0.0};
  for (std::size_t k = 0; k < found.size(); ++k) {
    if (k >= links) ahead.push_back(0.0);
    ahead.back() += found[k];
  }
  return ahead;
}

// Adds the distribution of the uniformised steps that one output takes. `waiting[k]` is the chance of k
// departures to go; at 0 the packet is crossing. A step ends a wait with chance `advance`, a crossing with
// chance `finish`.
bool add_steps(Pmf& count, Pmf waiting, double advance, double finish) {
  for (std::size_t step = 1; std::accumulate(waiting.begin(), waiting.end(), 0.0) > single_server::negligible;
       ++step) {
    if (step > single_server::most_stages) return false;
    if (count.size() <= step) count.push_back(0.0);
    count[step] += finish * waiting[0];
    waiting[0] *= 1.0 - finish;
    for (std::size_t k = 1; k < waiting.size(); ++k) {
      waiting[k - 1] += advance * waiting[k];
      waiting[k] *= 1.0 - advance;
    }
    while (waiting.size() > 1 && waiting.back() < 1e-30) waiting.pop_back();
  }
  return true;
}

}  // namespace

// Eq. 13 and 14 for one output, with blocking stages of rate links * rate.
HeadMoments head_moments(const Pmf& found, std::size_t links, double rate) {
  const Pmf ahead = departures_ahead(found, links);
  const double stage = 1.0 / (static_cast<double>(links) * rate);
  HeadMoments time;
  double blocking_third = 0.0;
  for (std::size_t k = 1; k < ahead.size(); ++k) {
    const double wait = static_cast<double>(k) * stage;
    time.blocking.mean += ahead[k] * wait;
    time.blocking.second += ahead[k] * wait * (wait + stage);
    blocking_third += ahead[k] * wait * (wait + stage) * (wait + 2.0 * stage);
  }
  time.total = single_server::add_independent(time.blocking, {1.0 / rate, 2.0 / (rate * rate)});
  time.total_third = blocking_third + 3.0 * time.total.second / rate;
  return time;
}

HeadTimes HeadTimes::carrying(const Layout& layout, const Vector& input_flows) {
  Vector busy_links = layout.output_flows(input_flows);
  for (std::size_t j = 0; j < busy_links.size(); ++j) busy_links[j] /= layout.rates[j];
  return {layout, busy_links, layout.links};
}

HeadTimes HeadTimes::holding(const Layout& layout, const Vector& heads) {
  return {layout, heads, layout.inputs};
}

HeadTimes::HeadTimes(const Layout& layout, const Vector& means, std::size_t cap) : layout_(layout) {
  std::map<std::pair<double, double>, std::size_t> known;
  for (std::size_t j = 0; j < means.size(); ++j) {
    const double rate = layout.rates[j];
    const auto [entry, is_new] = known.try_emplace({rate, rounded(means[j])}, kinds_.size());
    kind_of_output_.push_back(entry->second);
    if (!is_new) continue;
    // Eq. 4: a new head finds at most the other inputs' heads.
    const double erlangs = offered_erlangs(means[j], cap, layout);
    const Pmf found = queue_length(erlangs, layout.links, layout.inputs - 1);
    kinds_.push_back({rate, departures_ahead(found, layout.links), head_moments(found, layout.links, rate)});
  }
}

Vector HeadTimes::heads_for(const Vector& input_flows) const {
  Vector heads = layout_.output_flows(input_flows);
  for (std::size_t j = 0; j < heads.size(); ++j) heads[j] *= kinds_[kind_of_output_[j]].moments.total.mean;
  return heads;
}

Vector HeadTimes::mix(std::size_t input) const {
  Vector shares(kinds_.size());
  const Vector& row = layout_.row(input);
  for (std::size_t j = 0; j < row.size(); ++j) shares[kind_of_output_[j]] += row[j];
  for (double& share : shares) share = rounded(share);
  return shares;
}

HeadMoments HeadTimes::moments(const Vector& mix) const {
  HeadMoments time;
  for (std::size_t k = 0; k < kinds_.size(); ++k) {
    add_share(time.blocking, mix[k], kinds_[k].moments.blocking);
    add_share(time.total, mix[k], kinds_[k].moments.total);
    time.total_third += mix[k] * kinds_[k].moments.total_third;
  }
  return time;
}

std::optional<single_server::Stages> HeadTimes::stages(const Vector& mix) const {
  const auto fastest = [&](const Kind& kind) {
    return kind.rate * static_cast<double>(kind.ahead.size() > 1 ? layout_.links : 1);
  };
  single_server::Stages time{0.0, {0.0}};
  for (std::size_t k = 0; k < kinds_.size(); ++k) {
    if (mix[k] > 0.0) time.rate = std::max(time.rate, fastest(kinds_[k]));
  }
  for (std::size_t k = 0; k < kinds_.size(); ++k) {
    Pmf waiting = kinds_[k].ahead;
    for (double& chance : waiting) chance *= mix[k];
    if (!add_steps(time.count, std::move(waiting), fastest(kinds_[k]) / time.rate,
                   kinds_[k].rate / time.rate)) {
      return std::nullopt;
    }
  }
  // A service that ends with chance below 1 would look like a leak over a busy period of many packets.
  const double total = std::accumulate(time.count.begin(), time.count.end(), 0.0);
  for (double& chance : time.count) chance /= total;
  return time;
}

}  // namespace switchbench::analytic::crossbar
