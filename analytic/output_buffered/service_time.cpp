#include "output_buffered/service_time.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/truncation.hpp"

namespace switchbench::analytic::output_buffered {
namespace {

/// Whether the work is a few seconds at most. The count of finished packets spreads over 25 standard
/// deviations, and the last packet takes up to 70 mean service times.
bool affordable(std::size_t packets, std::size_t channels, std::size_t step_size, double probability) {
  const auto count = static_cast<double>(packets);
  const double slots = (count / static_cast<double>(channels) + 70) / probability;
  const double spread = std::min(count, 1 + 25 * std::sqrt(count * (1 - probability)));
  return slots <= 1e7 && slots * spread * static_cast<double>(step_size) <= 5e9;
}

/// Element d: the chance that the count passes the number needed in a slot that it starts at d.
std::vector<double> finishing_chances(const Pmf& needed, const Pmf& step) {
  const std::vector<double> more_than = upper_tails(step);
  std::vector<double> chances(needed.size() - 1);
  for (std::size_t done = 0; done < chances.size(); ++done) {
    for (std::size_t i = 0; i < more_than.size() && done + i < chances.size(); ++i) {
      chances[done] += needed[done + i + 1] * more_than[i];
    }
  }
  return chances;
}

}  // namespace

std::optional<Pmf> time_to_serve(const Pmf& packets, std::size_t channels, double service_probability) {
  const Pmf needed = without_tail(packets, negligible_tail);
  const Pmf step = without_tail(binomial(channels, service_probability), negligible_step);
  if (!affordable(needed.size(), channels, step.size(), service_probability)) return std::nullopt;
  const std::vector<double> finishing = finishing_chances(needed, step);

  Pmf time{needed[0]};
  Pmf done{1.0};  // The packets finished so far, less `least`.
  for (std::size_t least = 0; least < finishing.size();) {
    done.resize(std::min(done.size(), finishing.size() - least));
    time.push_back(std::inner_product(done.begin(), done.end(), &finishing[least], 0.0));
    done = without_tail(convolve(done, step), negligible_step);
    const auto first = std::find_if(done.begin(), done.end(), [](double p) { return p > negligible_step; });
    if (first == done.end()) break;
    least += static_cast<std::size_t>(first - done.begin());
    done.erase(done.begin(), first);
  }
  return without_tail(time, negligible_tail);
}

Pmf with_own_service(const Pmf& time, double service_probability) {
  Pmf total{0.0};
  double in_service = 0;
  for (std::size_t t = 0; t < time.size() || in_service > negligible_tail; ++t) {
    if (t < time.size()) in_service += time[t];
    total.push_back(in_service * service_probability);
    in_service *= 1 - service_probability;
  }
  return total;
}

}  // namespace switchbench::analytic::output_buffered
