#include <boost/math/distributions/students_t.hpp>

#include "statistics/estimate.hpp"

namespace switchbench::testbench {

double student_t(double degrees_of_freedom, double risk) {
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return quantile(
      complement(boost::math::students_t_distribution<double, Policy>(degrees_of_freedom), risk / 2));
}

}  // namespace switchbench::testbench
