#include <algorithm>
#include <utility>

#include <switchbench/analytic/copy_network.hpp>

#include "copy_network/contention.hpp"
#include "copy_network/network.hpp"
#include "core/level_chain.hpp"

namespace switchbench::analytic::copy_network {
namespace {

using Ports = std::vector<UnbufferedPort>;

Ports unbuffered_acyclic(const std::vector<double>& rates, const Contention& contention) {
  Ports ports;
  BusyCount ahead;
  for (const double rate : rates) {
    const double loss = ahead.expect(contention.blocked);
    const double overflow = rate * loss + (1 - rate) * ahead.expect(contention.passed);
    ports.push_back({overflow, loss, rate * ahead.expect(contention.copies)});
    ahead.add_port(rate);
  }
  return ports;
}

void add_weighted(UnbufferedPort& sum, const UnbufferedPort& term, double weight) {
  sum.overflow += weight * term.overflow;
  sum.loss += weight * term.loss;
  sum.throughput += weight * term.throughput;
}

/// By symmetry every port takes every place in the order equally often.
Ports symmetric_cyclic_ports(const std::vector<double>& rates, const Contention& contention) {
  UnbufferedPort mean;
  for (const UnbufferedPort& place : unbuffered_acyclic(rates, contention)) {
    add_weighted(mean, place, 1 / static_cast<double>(rates.size()));
  }
  return Ports(rates.size(), mean);
}

/// The start is a Markov chain: it moves to the first port whose running sum overflows.
Ports unbuffered_cyclic(std::vector<double> rates, const Contention& contention) {
  const std::size_t inputs = rates.size();
  std::vector<Ports> by_start;
  BandedChain starts(inputs, inputs - 1, inputs - 1);
  for (std::size_t start = 0; start < inputs; ++start) {
    const Ports& places = by_start.emplace_back(unbuffered_acyclic(rates, contention));
    for (std::size_t place = 1; place < inputs; ++place) {
      const double first_here = places[place].overflow - places[place - 1].overflow;
      // Rounding must not open a path that the start never takes.
      if (first_here > 1e-13 * places[place].overflow)
        starts.add(start, (start + place) % inputs, first_here);
    }
    std::rotate(rates.begin(), rates.begin() + 1, rates.end());
  }

  const Vector start_probability = std::move(starts).stationary();
  Ports ports(inputs);
  for (std::size_t start = 0; start < inputs; ++start) {
    for (std::size_t place = 0; place < inputs; ++place) {
      add_weighted(ports[(start + place) % inputs], by_start[start][place], start_probability[start]);
    }
  }
  return ports;
}

}  // namespace

Unbuffered unbuffered(const Network& network) {
  const Contention contention(checked(network));
  const std::vector<double>& rates = network.rates;
  Unbuffered result;
  if (network.scheduler == Scheduler::acyclic) {
    result.ports = unbuffered_acyclic(rates, contention);
  } else if (all_equal(rates) && rates[0] < 1) {  // At rate 1 the start can skip some ports for ever.
    result.ports = symmetric_cyclic_ports(rates, contention);
  } else {
    result.ports = unbuffered_cyclic(rates, contention);
  }

  const std::vector<double> shares = packet_shares(rates);
  const auto inputs = static_cast<double>(rates.size());
  for (std::size_t port = 0; port < rates.size(); ++port) {
    result.overflow += result.ports[port].overflow / inputs;
    result.loss += shares[port] * result.ports[port].loss;
    result.throughput += result.ports[port].throughput / inputs;
  }
  return result;
}

}  // namespace switchbench::analytic::copy_network
