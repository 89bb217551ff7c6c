#include "traffic/source_cycles.hpp"

#include <algorithm>
#include <cmath>

namespace switchbench::testbench {
namespace {

constexpr double visits = 160;
/// Slots of mean delay, to within a small factor, below which a state is not waited for.
constexpr double negligible_delay = 0.02;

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

double slots_for_rare_bursts(const Traffic& traffic, const std::vector<RareStates::Group>& rare) {
  double pooled = 0;
  double packets = 0;
  for (const InputTraffic& input : traffic.inputs) {
    const double slots = slots_for_rare_bursts(input);
    if (slots > 0) pooled += 1 / slots;
    packets += input.packet_rate;
  }
  double slots = pooled > 0 ? 1 / pooled : 0;
  for (const RareStates::Group& group : rare) {
    const double burst = group.packets / group.visits;
    if (group.packets / packets * (burst - 1) > negligible_delay)
      slots = std::max(slots, visits / group.visits);
  }
  return slots;
}

double unmet_clump(const std::vector<RareStates::Group>& rare, double slots) {
  double clump = 0;
  for (const RareStates::Group& group : rare) {
    // A typical packet's burst is twice the mean. An interval allows for 3.7 more episodes, which together
    // cannot lose more than the state sends.
    if (group.visits * slots < visits)
      clump = std::max(clump, std::min(2 * group.packets / group.visits, group.packets * slots / 3.7));
  }
  return clump;
}

std::optional<Grain> grain_of(const Traffic& traffic) {
  if (!traffic.has_even_inputs()) return std::nullopt;
  Grain grain{traffic.longest_in_cells() * traffic.mean_fanout};
  const analytic::services::Framing& framing = traffic.framing;
  for (Port input = 0; !traffic.bytes.empty() && input < traffic.inputs.size(); ++input) {
    const double speed = framing.speed(input);
    double ticks = 0;
    for (const auto& [bytes, share] : traffic.bytes)
      ticks += share * static_cast<double>(framing.line_ticks(bytes, input));
    const double exact = traffic.mean_beats / speed * static_cast<double>(framing.slot);
    grain = {std::max(grain.slots, framing.line_time(traffic.bytes.back().first) / speed),
             std::max(grain.rounding, std::abs(ticks / exact - 1))};
  }
  return grain;
}

}  // namespace switchbench::testbench
