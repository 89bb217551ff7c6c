#include "traffic/source_cycles.hpp"

#include <algorithm>

namespace switchbench::testbench {
namespace {

constexpr double visits = 160;

}  // namespace

double slots_for_rare_bursts(const InputTraffic& input) {
  if (input.packet_rate == 0) return 0;
  double cycle = input.burst > 1 ? input.burst / input.packet_rate : 0;
  for (const analytic::Mmpp& process : input.processes) {
    if (process.rates.size() == 1) continue;
    const std::vector<double> shares = analytic::stationary_distribution(process);
    for (std::size_t state = 0; state < shares.size(); ++state) {
      cycle = std::max(cycle, 1 / (shares[state] * -process.generator[state][state]));
    }
  }
  return visits * cycle;
}

double slots_for_rare_bursts(const Traffic& traffic) {
  double pooled = 0;
  for (const InputTraffic& input : traffic.inputs) {
    const double slots = slots_for_rare_bursts(input);
    if (slots > 0) pooled += 1 / slots;
  }
  return pooled > 0 ? 1 / pooled : 0;
}

}  // namespace switchbench::testbench
