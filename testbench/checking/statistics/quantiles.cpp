#include "statistics/quantiles.hpp"

#include <cmath>

#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

namespace switchbench::testbench {

using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

double student_t(double degrees_of_freedom, double risk) {
  return quantile(
      complement(boost::math::students_t_distribution<double, Policy>(degrees_of_freedom), risk / 2));
}

double gamma_quantile(double mean, double variance, double probability) {
  // Beyond this shape, gamma is normal to a thousandth of its width, and Boost's series converge slowly.
  constexpr double largest_shape = 1e6;
  if (mean * mean >= largest_shape * variance) {
    return mean +
           std::sqrt(variance) * quantile(boost::math::normal_distribution<double, Policy>(), probability);
  }
  return quantile(boost::math::gamma_distribution<double, Policy>(mean * mean / variance, variance / mean),
                  probability);
}

}  // namespace switchbench::testbench
