#include "splitting/pool.hpp"

#include <cmath>
#include <numeric>

#include "statistics/estimate.hpp"

namespace switchbench::testbench {
namespace {

using Totals = Replication::Totals;

/// Whether the replications' second halves differ from their first by more than four standard errors, and by
/// more than the fraction `least` of their size.
template <class Halves>
bool halves_differ(const std::vector<Totals>& totals, double least, Halves halves_of) {
  Sums differences;
  double size = 0;
  for (const Totals& one : totals) {
    const std::array<double, 2> halves = halves_of(one);
    differences.add(halves[1] - halves[0]);
    size += (halves[0] + halves[1]) / 2;
  }
  const double spread = differences.squares - differences.sum * differences.sum / differences.count;
  return std::abs(differences.sum) > std::max(4 * std::sqrt(std::max(spread, 0.0)), least * size);
}

}  // namespace

void Pool::add(const Replication& replication) {
  totals_.push_back(replication.totals);
  for (std::size_t track = 0; track < Position::tracks; ++track)
    reaches_[track].push_back(replication.time.sums[track].size());
  time_.add(replication.time);
  loss_by_input_.resize(replication.loss_by_input.size());
  for (std::size_t input = 0; input < loss_by_input_.size(); ++input)
    loss_by_input_[input] += replication.loss_by_input[input];
}

double Pool::sum(double Totals::*figure) const {
  return std::accumulate(totals_.begin(), totals_.end(), 0.0,
                         [&](double sum, const Totals& one) { return sum + one.*figure; });
}

bool Pool::any(bool Totals::*flag) const {
  return std::any_of(totals_.begin(), totals_.end(), [&](const Totals& one) { return one.*flag; });
}

double Pool::frequency(Replication::Kind kind) const {
  double events = 0;
  for (const Totals& one : totals_) events += one.events[kind].by_half[0] + one.events[kind].by_half[1];
  return events / sum(&Totals::slots);
}

std::vector<std::size_t> Pool::reach_of(double share) const {
  std::vector<std::size_t> reach;
  for (std::vector<std::size_t> bins : reaches_) {
    std::sort(bins.begin(), bins.end(), std::greater<>());
    reach.push_back(bins[static_cast<std::size_t>(std::ceil(share * static_cast<double>(size()))) - 1]);
  }
  return reach;
}

double Pool::time_at_reach_of(double share) const {
  const std::size_t track = Position::track(0, Position::queues_alone);
  const std::vector<double>& time = time_.sums[track];
  const std::size_t bins = reach_of(share)[track];
  if (bins == 0) return 1;
  return std::accumulate(time.begin() + static_cast<std::ptrdiff_t>(bins - 1), time.end(), 0.0) /
         sum(&Totals::slots);
}

double Pool::share_with(Replication::Kind kind) const {
  const auto saw = [&](const Totals& one) { return one.events[kind].heaviest > 0; };
  return static_cast<double>(std::count_if(totals_.begin(), totals_.end(), saw)) /
         static_cast<double>(size());
}

// By batch means, with each half of a replication as a batch.
double Pool::memory() const {
  Sums halves;
  for (const Totals& one : totals_) {
    for (const double mean : one.pressure_by_half) halves.add(mean);
  }
  const double mean = halves.sum / halves.count;
  const double variance = sum(&Totals::pressure_squared) / static_cast<double>(size()) - mean * mean;
  if (variance <= 1e-9 * mean * mean) return 1;
  return std::max(1.0, totals_.front().slots / 2 * (halves.squares / halves.count - mean * mean) / variance);
}

// Whether a few paths dominate the estimate, which is the sign of a poor importance function: one event
// weighs over 1% of the total, or one replication gives over half of the variance.
bool Pool::is_dominated(Replication::Kind kind, const std::vector<Sums>& sums, double scale) const {
  const Sums all = std::accumulate(sums.begin(), sums.end(), Sums{});
  double heaviest = 0;
  double squares = 0;
  double largest_square = 0;
  for (std::size_t index = 0; index < size(); ++index) {
    heaviest = std::max(heaviest, totals_[index].events[kind].heaviest * scale);
    const double excess = sums[index].sum - all.sum * sums[index].count / all.count;
    squares += excess * excess;
    largest_square = std::max(largest_square, excess * excess);
  }
  return heaviest > all.sum / 100 ||
         (largest_square > squares / 2 && largest_square > std::pow(all.sum / 50, 2));
}

bool Pool::drifts(Replication::Kind kind) const {
  return halves_differ(totals_, 0.1, [&](const Totals& one) { return one.events[kind].by_half; }) ||
         halves_differ(totals_, 0.01, [](const Totals& one) { return one.pressure_by_half; });
}

std::optional<RareEstimate> Pool::estimate_of(Replication::Kind kind, int top) const {
  // Scaled by the smallest path weight, the sums resemble the counts of a very long plain run.
  const double scale = std::ldexp(1.0, top);
  std::vector<Sums> sums;
  for (const Totals& one : totals_) {
    const std::array<double, 2>& halves = one.events[kind].by_half;
    sums.push_back(
        {scale * (kind == Replication::loss ? one.packets : one.slots), scale * (halves[0] + halves[1])});
  }
  const std::optional<Estimate> found = estimate(sums, Statistic::frequency);
  if (!found) return std::nullopt;
  RareEstimate rare{kind == Replication::loss ? "loss" : "overflow", *found, {}};
  if (any(&Totals::swamped) || drifts(kind)) {
    rare.doubt = "it is still drifting";
  } else if (any(&Totals::cut_short) || (!found->none_seen && is_dominated(kind, sums, scale))) {
    rare.doubt = "a few paths dominate it";
  }
  return rare;
}

}  // namespace switchbench::testbench
