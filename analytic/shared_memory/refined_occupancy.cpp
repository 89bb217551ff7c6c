#include "shared_memory/refined_occupancy.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/truncation.hpp"

namespace switchbench::analytic::shared_memory {
namespace {

/// The arrivals for `group` outputs, by output: the group-th root of their generating function, which is
/// that of a switch with N / group ports. A fraction mixes the two nearest sizes, keeping the variance.
Pmf shared_arrivals(const Switch& fabric, std::size_t group) {
  const std::size_t whole = fabric.ports / group;
  const auto m = static_cast<double>(whole);
  const double larger_share =
      (m + 1) * static_cast<double>(fabric.ports % group) / static_cast<double>(fabric.ports);
  const Pmf smaller = binomial(whole, fabric.load / m);
  Pmf mixture = binomial(whole + 1, fabric.load / (m + 1));
  for (std::size_t k = 0; k < mixture.size(); ++k) {
    mixture[k] = larger_share * mixture[k] + (1 - larger_share) * (k <= whole ? smaller[k] : 0);
  }
  return mixture;
}

/// A count with the given moments: binomial, Poisson or negative binomial as its variance asks. Where they
/// can match the variance, Poisson numbers of ones and twos replace the last, whose geometric tail would
/// outlast the queues' at light load.
Pmf light_tailed(const Moments& moments) {
  const double m = moments.mean;
  const double v = moments.variance;
  const bool ones_and_twos = m < v && v < 2 * m;
  return from_recursion([&](const Pmf& terms) {
    const auto k = static_cast<double>(terms.size() - 1);
    if (!ones_and_twos) return std::max(0.0, m * m + (v - m) * k) / (v * (k + 1)) * terms.back();
    const double before = terms.size() > 1 ? terms[terms.size() - 2] : 0;
    return ((2 * m - v) * terms.back() + (v - m) * before) / (k + 1);
  });
}

}  // namespace

Pmf refined_occupancy(const Switch& fabric, const Moments& exact) {
  std::vector<Pmf> groups;
  Moments remainder = exact;
  for (std::size_t group = 1; group < fabric.ports; ++group) {
    groups.push_back(shared_arrivals(fabric, group));
    const Moments queue = queue_moments(groups.back());
    remainder.mean -= queue.mean;
    remainder.variance -= queue.variance;
  }
  Pmf total = light_tailed(remainder);
  // The longest tails last, so that the earlier passes are short.
  for (auto group = groups.rbegin(); group != groups.rend(); ++group)
    total = with_queue(std::move(total), *group);
  return without_tail(total, negligible_tail);
}

}  // namespace switchbench::analytic::shared_memory
