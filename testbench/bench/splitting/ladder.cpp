#include "splitting/ladder.hpp"

#include <cmath>
#include <numeric>

namespace switchbench::testbench {

void Profile::add(const Profile& other) {
  for (auto bin = static_cast<std::uint32_t>(other.sums.size()); bin-- > 0;) add(bin, other.sums[bin]);
}

double Profile::total() const { return std::accumulate(sums.begin(), sums.end(), 0.0); }

std::uint32_t Profile::quantile(double share) const {
  double rest = share * total();
  std::uint32_t bin = 0;
  while (bin + 1 < sums.size() && (rest -= sums[bin]) > 0) ++bin;
  return bin;
}

Ladder::Ladder(const Profile& time, std::uint32_t last_bin, int most) {
  std::vector<double> tail(time.sums.size());
  std::partial_sum(time.sums.rbegin(), time.sums.rend(), tail.rbegin());
  for (std::uint32_t bin = 1; bin <= last_bin && bin < tail.size(); ++bin)
    levels_.push_back(std::min(std::ilogb(tail.front() / tail[bin]), most));
}

}  // namespace switchbench::testbench
