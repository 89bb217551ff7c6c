#include <algorithm>
#include <cmath>

#include <boost/math/special_functions/gamma.hpp>

#include <switchbench/analytic/shared_memory.hpp>

#include "core/domain.hpp"
#include "core/truncation.hpp"
#include "shared_memory/covariance.hpp"
#include "shared_memory/independent_queues.hpp"
#include "shared_memory/maximum_entropy.hpp"
#include "shared_memory/refined_occupancy.hpp"

namespace switchbench::analytic::shared_memory {
namespace {

/// A gamma variable with these moments, rounded up.
Pmf rounded_gamma(const Moments& moments) {
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const double rate = moments.mean / moments.variance;
  // Ten standard deviations below its mean, a gamma variable has less than 1e-21 of its mass.
  Pmf result(1 + static_cast<std::size_t>(std::max(0.0, moments.mean - 10 * std::sqrt(moments.variance))));
  for (double tail = 1; tail > negligible_tail;) {
    const double next =
        boost::math::gamma_q(rate * moments.mean, rate * static_cast<double>(result.size()), InDouble());
    result.push_back(std::max(0.0, tail - next));
    tail = next;
  }
  return result;
}

}  // namespace

Result solve(const Switch& fabric, Method method) {
  require_at_least_one("ports", fabric.ports);
  require_probability("load", fabric.load);
  Result result;
  if (fabric.ports == 1 || fabric.load * fabric.load < negligible_step) {
    result.mean_delay = 1;
    return result;
  }
  const auto n = static_cast<double>(fabric.ports);
  // A queue's mean and the scale of its tail are both at most 1 / (2 (1 - p)).
  const double cells = (n + 100) / (2 * (1 - fabric.load));
  if (cells > 1e7 || (method == Method::refined && n * cells > 1e9)) {
    result.status = fabric.load == 1 ? Status::unstable : Status::too_large;
    return result;
  }

  const Pmf arrivals = method == Method::reduced_variance ? reduced_variance_arrivals(fabric)
                                                          : binomial(fabric.ports, fabric.load / n);
  const Moments queue = queue_moments(arrivals);
  Moments total{n * queue.mean, n * queue.variance};
  if (method == Method::eckberg_hou || method == Method::refined) {
    total.variance += n * (n - 1) * queue_covariance(fabric);  // Eq. 4
    result.occupancy =
        Distribution(method == Method::refined ? refined_occupancy(fabric, total) : rounded_gamma(total));
  } else {
    result.occupancy = Distribution(independent_total(arrivals, fabric.ports));
  }
  result.mean_occupancy = total.mean;
  result.occupancy_variance = total.variance;
  result.mean_delay = 1 + queue.mean / fabric.load;
  return result;
}

}  // namespace switchbench::analytic::shared_memory
