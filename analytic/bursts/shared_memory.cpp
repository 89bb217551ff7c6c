#include <algorithm>
#include <numeric>

#include <switchbench/analytic/bursts.hpp>

#include "core/pmf.hpp"

namespace switchbench::analytic::bursts {
namespace {

/// One output with at most `limit` cells stored.
struct Limited {
  Limited(const Distribution& alone, std::size_t limit) {
    const Pmf& held = alone.probabilities();
    // The cell that an output is sending takes no room.
    stored.assign(held.begin() + (held.size() > 1 ? 1 : 0),
                  held.begin() + static_cast<std::ptrdiff_t>(std::min(held.size(), limit + 2)));
    if (held.size() > 1) stored[0] += held[0];
    const double total = std::max(std::accumulate(stored.begin(), stored.end(), 0.0), 1e-300);
    for (double& chance : stored) chance /= total;
    idle = held[0] / total;
  }

  Pmf stored;
  double idle = 0;
};

/// The length at which the queues' mean total leaves as many cells free as allow that length.
std::size_t threshold_of(const std::vector<Sharers>& sharers, std::size_t size, double alpha) {
  std::size_t limit = 1;
  for (; limit < size; ++limit) {
    double total = 0;
    for (const Sharers& group : sharers)
      total += static_cast<double>(group.outputs) * mean(Limited(group.alone, limit).stored);
    if (static_cast<double>(limit) >= alpha * (static_cast<double>(size) - total)) break;
  }
  return limit;
}

}  // namespace

// The queues are taken as independent, on condition that they fit.
Figures shared_memory(const std::vector<Sharers>& sharers, std::size_t size, std::optional<double> alpha) {
  if (size * size * sharers.size() * sharers.size() > 150'000'000) return {Status::too_large};
  const std::size_t limit = alpha ? threshold_of(sharers, size, *alpha) : size;
  const auto fitting = [&](const Pmf& one, const Pmf& other) {
    Pmf sum = convolve(one, other, size + 1);
    sum.resize(std::min(sum.size(), size + 1));
    return sum;
  };
  std::vector<Limited> queues;
  std::vector<Pmf> but_one;
  for (const Sharers& group : sharers) {
    queues.emplace_back(group.alone, limit);
    but_one.push_back(convolution_power(queues.back().stored, group.outputs - 1, size + 1));
  }

  Figures figures;
  double stored = 0;
  for (std::size_t own = 0; own < sharers.size(); ++own) {
    Pmf others = {1};
    for (std::size_t group = 0; group < sharers.size(); ++group) {
      others = fitting(others, but_one[group]);
      if (group != own) others = fitting(others, queues[group].stored);
    }
    const Pmf all = fitting(others, queues[own].stored);
    const double fits = std::accumulate(all.begin(), all.end(), 0.0);
    if (!(fits > 1e-280)) return {Status::not_converged};
    stored = mean(all) / fits;
    const double idle = queues[own].idle * std::accumulate(others.begin(), others.end(), 0.0) / fits;
    figures.throughput += static_cast<double>(sharers[own].outputs) * (1 - idle);
  }
  figures.mean_delay = figures.throughput > 0 ? 1 + stored / figures.throughput : 1;
  return figures;
}

}  // namespace switchbench::analytic::bursts
