#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <switchbench/analytic/copy_network.hpp>

#include "copy_network/contention.hpp"
#include "copy_network/geometric_queue.hpp"
#include "copy_network/network.hpp"
#include "core/roots.hpp"

namespace switchbench::analytic::copy_network {
namespace {

using Buffer = std::optional<std::size_t>;
using Rates = std::vector<double>;

/// An iteration over unequal cyclic ports costs the cube of their number.
constexpr std::size_t most_unequal_inputs = 128;
constexpr double iteration_budget = 1e9;

double busy_at(double rate, const Queue& queue) { return rate > 0 ? busy_probability(queue) : 0; }

Service service_behind(const BusyCount& ahead, const Contention& contention) {
  return {ahead.expect(contention.served), ahead.expect(contention.blocked)};
}

/// Eq. 7 and 8, port by port.
std::vector<Queue> acyclic_ports(const Rates& rates, const Contention& contention, Buffer buffer) {
  std::vector<Queue> ports;
  BusyCount ahead;
  for (const double rate : rates) {
    ports.push_back(geometric_queue(rate, service_behind(ahead, contention), buffer));
    ahead.add_port(busy_at(rate, ports.back()));
  }
  return ports;
}

/// Eq. 16: the port is equally likely to have any number of its predecessors ahead of it.
Service cyclic_service(const Rates& busy, std::size_t port, const Contention& contention) {
  const std::size_t inputs = busy.size();
  Service sum{0, 0};
  BusyCount ahead;
  for (std::size_t place = 0; place < inputs; ++place) {
    if (place > 0) ahead.add_port(busy[(port + inputs - place) % inputs]);
    const Service here = service_behind(ahead, contention);
    sum.served += here.served;
    sum.blocked += here.blocked;
  }
  return {sum.served / static_cast<double>(inputs), sum.blocked / static_cast<double>(inputs)};
}

/// Packets served rise with the busy probability while packets admitted fall, so the root is unique.
Queue symmetric_cyclic_port(const Rates& rates, const Contention& contention, Buffer buffer) {
  const auto queue_at = [&](double busy) {
    return geometric_queue(rates[0], cyclic_service(Rates(rates.size(), busy), 0, contention), buffer);
  };
  const auto excess = [&](double busy) { return busy_probability(queue_at(busy)) - busy; };
  return queue_at(bracketed_root(excess, 0, 1));
}

/// Iterates Eq. 16 with a map from the ports' services to their busy probabilities, until those settle.
template <typename BusyFromServices>
Status iterate_cyclic(Rates busy, const Contention& contention, const BusyFromServices& next_busy) {
  const std::size_t inputs = busy.size();
  if (inputs > most_unequal_inputs) return Status::too_large;
  std::vector<Service> services(inputs);
  const auto iterations = static_cast<int>(iteration_budget / std::pow(static_cast<double>(inputs) + 16, 3));
  for (int iteration = 0; iteration < iterations; ++iteration) {
    for (std::size_t port = 0; port < inputs; ++port) services[port] = cyclic_service(busy, port, contention);
    const Rates next = next_busy(services);
    const auto settled = [](double a, double b) { return std::abs(a - b) <= 1e-11 * a; };
    if (std::equal(next.begin(), next.end(), busy.begin(), settled)) return Status::solved;
    busy = next;
  }
  return Status::not_converged;
}

std::vector<Queue> cyclic_ports(const Rates& rates, const Contention& contention, Buffer buffer) {
  std::vector<Queue> ports(rates.size());
  if (all_equal(rates))
    return std::vector<Queue>(rates.size(), symmetric_cyclic_port(rates, contention, buffer));
  const Status status = iterate_cyclic(rates, contention, [&](const std::vector<Service>& services) {
    Rates busy;
    for (std::size_t port = 0; port < rates.size(); ++port) {
      ports[port] = geometric_queue(rates[port], services[port], buffer);
      busy.push_back(busy_at(rates[port], ports[port]));
    }
    return busy;
  });
  return status == Status::solved ? ports : std::vector<Queue>(rates.size(), Queue{status});
}

Queue overall_queue(const std::vector<Queue>& ports, const Rates& rates) {
  const auto inputs = static_cast<double>(ports.size());
  const Rates offered = packet_shares(rates);
  Queue all;
  Rates carried;
  for (std::size_t port = 0; port < ports.size(); ++port) {
    if (offered[port] > 0 && ports[port].status != Status::solved) all.status = ports[port].status;
    all.service_probability += ports[port].service_probability / inputs;
    all.loss += offered[port] * ports[port].loss;
    all.throughput += ports[port].throughput / inputs;
    carried.push_back(ports[port].throughput);
  }
  if (all.status != Status::solved) return all;

  carried = packet_shares(carried);
  for (std::size_t port = 0; port < ports.size(); ++port) {
    all.mean_delay += carried[port] * ports[port].mean_delay;
    all.occupancy += ports[port].occupancy / inputs;
    all.full += ports[port].full / inputs;
  }
  for (std::size_t port = 0; port < ports.size(); ++port) {
    const double gap = ports[port].mean_delay - all.mean_delay;
    all.delay_variance += carried[port] * (ports[port].delay_variance + gap * gap);
  }
  return all;
}

/// The factor on `rates` at which the first port saturates (Eq. 9).
double papers_acyclic_limit(const Rates& rates, const Contention& contention) {
  const auto least_spare = [&](double factor) {
    const std::vector<Queue> ports = acyclic_ports(scaled(rates, factor), contention, std::nullopt);
    double least = 1;
    for (std::size_t port = 0; port < rates.size(); ++port) {
      if (rates[port] > 0) least = std::min(least, ports[port].service_probability - factor * rates[port]);
    }
    return least;
  };
  return bracketed_root(least_spare, 0, 1, 40);
}

/// The same for Eq. 18: the busiest port is always busy, and the others in proportion to rate / mu.
Estimate cyclic_limit(const Rates& rates, const Contention& contention) {
  if (all_equal(rates)) return {Status::solved, cyclic_service(rates, 0, contention).served};
  double factor = 0;
  const Status status = iterate_cyclic(rates, contention, [&](const std::vector<Service>& services) {
    Rates busy = rates;
    for (std::size_t port = 0; port < rates.size(); ++port) busy[port] /= services[port].served;
    factor = 1 / *std::max_element(busy.begin(), busy.end());
    return full_rates(busy);
  });
  return {status, status == Status::solved ? factor : 0};
}

}  // namespace

Queues paper_queues(const Network& network, std::optional<std::size_t> buffer) {
  const Network valid = checked(network);
  if (valid.split) throw std::invalid_argument("the paper's queue model is for service without splitting");
  if (buffer == 0U) throw std::invalid_argument("a queue needs a buffer of at least 1 packet");
  const Contention contention(valid);
  std::vector<Queue> ports = valid.scheduler == Scheduler::acyclic
                                 ? acyclic_ports(valid.rates, contention, buffer)
                                 : cyclic_ports(valid.rates, contention, buffer);
  const double copies = mean(valid.fanout);
  for (Queue& port : ports) port.throughput *= copies;
  return {overall_queue(ports, valid.rates), ports};
}

Estimate paper_saturation(const Network& network) {
  const Network valid = checked(network);
  const Rates rates = full_rates(valid.rates);
  const double full_load = average(rates) * mean(valid.fanout);
  if (valid.split) {
    if (valid.scheduler == Scheduler::acyclic) {
      throw std::invalid_argument("the paper has no model of acyclic service with splitting");
    }
    const double capacity = static_cast<double>(valid.outputs) / static_cast<double>(rates.size());
    return {Status::solved, std::min(full_load, capacity)};
  }
  const Contention contention(valid);
  const Estimate limit = valid.scheduler == Scheduler::acyclic
                             ? Estimate{Status::solved, papers_acyclic_limit(rates, contention)}
                             : cyclic_limit(rates, contention);
  return {limit.status, limit.value * full_load};
}

}  // namespace switchbench::analytic::copy_network
