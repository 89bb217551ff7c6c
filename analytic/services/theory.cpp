#include <algorithm>
#include <cmath>
#include <numeric>

#include <switchbench/analytic/services.hpp>

#include "core/reject.hpp"

namespace switchbench::analytic::services {

std::vector<double> priority_delays(std::size_t inputs, const std::vector<double>& loads) {
  std::vector<double> delays;
  double above = 0;  // the load of the more urgent classes
  for (const double load : loads) {
    const double with = above + load;
    if (!(load >= 0 && with < 1)) reject("the loads must sum to less than 1, not ", with);
    delays.push_back(1 + (1 - 1 / static_cast<double>(inputs)) * (above + with - above * with) /
                             (2 * (1 - above) * (1 - with)));
    above = with;
  }
  return delays;
}

std::vector<double> threshold_levels(double cells, const std::vector<double>& alphas) {
  const double free = cells / std::accumulate(alphas.begin(), alphas.end(), 1.0);
  std::vector<double> levels;
  for (const double alpha : alphas) levels.push_back(alpha * free);
  return levels;
}

}  // namespace switchbench::analytic::services
