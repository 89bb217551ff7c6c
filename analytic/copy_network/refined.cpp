#include <algorithm>
#include <map>
#include <stdexcept>

#include <switchbench/analytic/copy_network.hpp>

#include "copy_network/acyclic_sweep.hpp"
#include "copy_network/cyclic_backlog.hpp"
#include "copy_network/leader.hpp"
#include "copy_network/network.hpp"
#include "core/roots.hpp"
#include "core/truncation.hpp"

namespace switchbench::analytic::copy_network {
namespace {

constexpr Effort delay_effort{1.5, 14, 2.5};
/// For each of the several sweeps of a search. Saturation depends far less on the states than delay does.
constexpr Effort saturation_effort{0.05, 6, 0.6};

void check_rarest(double rarest) {
  if (!(rarest >= 0 && rarest <= 0.01)) throw std::invalid_argument("rarest must be between 0 and 0.01");
}

/// A cyclic adder passes over an input without traffic at no cost.
Network without_idle_inputs(Network network) {
  network.rates.erase(std::remove(network.rates.begin(), network.rates.end(), 0.0), network.rates.end());
  return network;
}

bool never_blocks(const Network& active) {
  return active.rates.size() * (active.fanout.size() - 1) <= active.outputs;
}

/// As many as are cheap: small networks, whose leader matters most, get a phase for every size.
std::size_t leader_groups(const Network& network) {
  const std::size_t inputs = network.rates.size();
  std::size_t smallest = 1;
  while (network.fanout[smallest] == 0) ++smallest;
  const std::size_t most_served = std::min(inputs, network.outputs / smallest + 1);
  std::size_t groups = 6;
  while (groups < 64 && groups * groups * inputs * most_served < 30'000) ++groups;
  return groups;
}

Delay cyclic_overall(const Network& network, double rarest) {
  Network active = without_idle_inputs(network);
  if (never_blocks(active)) return {Status::solved, 1};
  if (!all_equal(active.rates)) return {Status::too_large};
  const double rate = active.rates[0];
  if (rate > Leader(active).saturated_rate() * (1 - 1e-9)) return {Status::unstable};
  if (active.rates.size() > 256 || active.outputs > 512) return {Status::too_large};
  active.fanout = normalised(without_tail(active.fanout, rarest));
  return cyclic_delay(Leader(active).kernel(leader_groups(active)), active.rates.size(),
                      std::max(rate, 1e-12));
}

Delay mean_over_packets(const std::vector<Delay>& ports, const std::vector<double>& rates) {
  const std::vector<double> shares = packet_shares(rates);
  Delay overall;
  for (std::size_t port = 0; port < ports.size(); ++port) {
    if (shares[port] > 0 && ports[port].status != Status::solved) return {ports[port].status};
    overall.mean_delay += shares[port] * ports[port].mean_delay;
  }
  return overall;
}

/// The factor on the rates at which the first port has none to spare.
Estimate acyclic_limit(const Network& full, double rarest) {
  Status status = Status::solved;
  std::map<double, double> known;
  const auto spare_rate = [&](double factor) {
    const auto [spare, is_new] = known.emplace(factor, 0);  // A zero that stays ends the search.
    if (!is_new || status != Status::solved) return spare->second;
    Network network = full;
    network.rates = scaled(full.rates, factor);
    const Sweep sweep = acyclic_sweep(network, rarest, saturation_effort);
    const Status ended = mean_over_packets(sweep.delays.ports, network.rates).status;
    if (ended == Status::solved || ended == Status::unstable) return spare->second = sweep.spare_rate;
    status = ended;
    return 0.0;
  };
  double high = std::min(1.0, static_cast<double>(full.outputs) / (total(full.rates) * mean(full.fanout)));
  if (spare_rate(high) >= 0) return {status, high};
  double low = 0.85 * high;
  for (; spare_rate(low) < 0; low *= 0.8) high = low;
  const double factor = bracketed_root(spare_rate, low, high, 11);
  return {status, factor};
}

}  // namespace

Delays refined_delays(const Network& network, double rarest) {
  const Network valid = checked(network);
  check_rarest(rarest);
  if (valid.scheduler == Scheduler::cyclic) {
    const Delay overall = cyclic_overall(valid, rarest);
    return {overall, std::vector<Delay>(valid.rates.size(), overall)};
  }
  Delays delays = acyclic_sweep(valid, rarest, delay_effort).delays;
  delays.overall = mean_over_packets(delays.ports, valid.rates);
  return delays;
}

Estimate refined_saturation(const Network& network, double rarest) {
  Network full = checked(network);
  check_rarest(rarest);
  full.rates = full_rates(full.rates);
  const Network active = without_idle_inputs(full);
  Estimate factor{Status::solved, 1};
  if (!never_blocks(active)) {
    if (full.scheduler == Scheduler::acyclic) {
      factor = acyclic_limit(active, rarest);
    } else {
      factor = all_equal(active.rates) ? Estimate{Status::solved, Leader(active).saturated_rate()}
                                       : Estimate{Status::too_large};
    }
  }
  if (factor.status != Status::solved) return {factor.status};
  return {Status::solved, factor.value * average(full.rates) * mean(full.fanout)};
}

}  // namespace switchbench::analytic::copy_network
