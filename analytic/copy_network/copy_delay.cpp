#include <algorithm>
#include <complex>
#include <map>
#include <stdexcept>

#include <switchbench/analytic/copy_network.hpp>

#include "copy_network/network.hpp"
#include "core/roots.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// Eq. 20, with a factor for each different rate.
std::vector<PgfFactor> arrival_factors(const Network& network) {
  std::map<double, std::size_t> inputs_at;
  for (const double rate : network.rates) ++inputs_at[rate];
  std::vector<PgfFactor> factors;
  for (const auto& [rate, inputs] : inputs_at) {
    Pmf copies = scaled(network.fanout, rate);
    copies[0] = 1 - rate;
    factors.push_back({copies, inputs});
  }
  return factors;
}

/// Polynomial terms evaluated in one step of every root; a logarithm costs as much as ten.
std::size_t root_cost(const Network& network, const std::vector<PgfFactor>& factors) {
  return network.outputs * factors.size() * (tail_quantile(network.fanout, 1e-20) + 10);
}

/// To first order in the rates, copies wait only when exactly two packets arrive together. Eq. 22 would
/// divide its rounding error by the load.
double light_traffic_delay(const Network& network) {
  const std::vector<double> shares = packet_shares(network.rates);
  double pairs_a_packet = 0;
  double earlier = 0;
  for (std::size_t port = 0; port < shares.size(); ++port) {
    pairs_a_packet += shares[port] * earlier;
    earlier += network.rates[port];
  }
  const std::vector<double> tails = upper_tails(convolve(network.fanout, network.fanout));
  double left_over = 0;
  for (std::size_t k = network.outputs; k < tails.size(); ++k) left_over += tails[k];
  return 1 + pairs_a_packet * left_over / mean(network.fanout);
}

}  // namespace

Estimate paper_copy_delay(const Network& network) {
  const Network valid = checked(network);
  if (valid.scheduler != Scheduler::cyclic || !valid.split) {
    throw std::invalid_argument("the GI/D/N model is for cyclic service with splitting");
  }
  const auto active = std::count_if(valid.rates.begin(), valid.rates.end(), [](double r) { return r > 0; });
  if (static_cast<std::size_t>(active) * (valid.fanout.size() - 1) <= valid.outputs)
    return {Status::solved, 1};
  if (total(valid.rates) < 1e-4) return {Status::solved, light_traffic_delay(valid)};

  const std::vector<PgfFactor> factors = arrival_factors(valid);
  double arrivals = 0;
  double arrival_variance = 0;
  for (const auto& [copies, inputs] : factors) {
    arrivals += static_cast<double>(inputs) * mean(copies);
    arrival_variance += static_cast<double>(inputs) * variance(copies);
  }
  const auto servers = static_cast<double>(valid.outputs);
  // A load of exactly 1 can round either way.
  if (arrivals >= servers * (1 - 1e-12)) return {Status::unstable};
  if (root_cost(valid, factors) > 4'000'000) return {Status::too_large};
  const auto roots = unit_disk_roots(valid.outputs, factors);
  if (!roots) return {Status::not_converged};

  // Eq. 22, with A''(1) = variance + A'(1)^2 - A'(1).
  double left_over = arrival_variance / (2 * (servers - arrivals)) - arrivals / 2;
  for (const std::complex<double> z : *roots) left_over += ((1.0 + z) / (1.0 - z)).real() / 2;
  return {Status::solved, 1 + std::max(0.0, left_over) / arrivals};
}

}  // namespace switchbench::analytic::copy_network
