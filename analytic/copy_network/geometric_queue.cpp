#include "copy_network/geometric_queue.hpp"

#include <algorithm>
#include <cmath>

namespace switchbench::analytic::copy_network {
namespace {

/// The weights ratio^k for k = 0 .. count - 1, as their sum and the moments of k.
struct GeometricRun {
  double weight = 0;
  double mean = 0;
  double variance = 0;
};

GeometricRun pooled(const GeometricRun& a, const GeometricRun& b) {
  const double weight = a.weight + b.weight;
  const double share = b.weight / weight;
  const double gap = b.mean - a.mean;
  return {weight, a.mean + share * gap, (1 - share) * (a.variance + share * gap * gap) + share * b.variance};
}

/// By doubling. The closed forms of Eq. 11 cancel to 0/0 as the ratio nears 1.
GeometricRun geometric_run(double ratio, std::size_t count) {
  if (count == 1) return {1, 0, 0};
  const std::size_t half = count / 2;
  const GeometricRun head = geometric_run(ratio, half);
  const auto offset = static_cast<double>(half);
  const GeometricRun both =
      pooled(head, {head.weight * std::pow(ratio, offset), head.mean + offset, head.variance});
  return count % 2 == 0 ? both : pooled(both, {std::pow(ratio, 2 * offset), 2 * offset, 0});
}

Queue overloaded(double rate, Service service, bool drops) {
  Queue queue;
  queue.status = Status::unstable;
  queue.service_probability = service.served;
  queue.throughput = std::min(rate, service.served);
  queue.loss = drops ? service.blocked : 0;
  return queue;
}

/// mu - rho, from whichever pair is small.
double spare_rate(double rate, Service service) {
  return service.served < 0.5 ? service.served - rate : (1 - rate) - service.blocked;
}

Queue unlimited_queue(double rate, Service service) {
  Queue queue;
  queue.service_probability = service.served;
  queue.mean_delay = 1;
  if (service.blocked > 0) {
    const double spare = spare_rate(rate, service);
    if (spare <= 0) return overloaded(rate, service, false);
    queue.mean_delay += service.blocked / spare;
    queue.delay_variance = (1 - rate) * service.blocked / (spare * spare);
  }
  queue.throughput = rate;
  queue.occupancy = rate * queue.mean_delay;
  return queue;
}

/// An admitted packet finds k < K others with probability proportional to gamma^k (Eq. 12), and then
/// waits for k + 1 geometric services.
Queue finite_queue(double rate, Service service, std::size_t buffer) {
  const double up = rate * service.blocked;
  const double down = service.served * (1 - rate);
  const bool rising = up > down;
  const double ratio = up == 0 ? 0 : std::min(up, down) / std::max(up, down);
  const GeometricRun run = geometric_run(ratio, buffer);
  const auto last = static_cast<double>(buffer - 1);
  const double services = 1 + (rising ? last - run.mean : run.mean);
  const double full_weight = (rising ? 1 : std::pow(ratio, last)) * rate / service.served;
  const double total_weight = run.weight + full_weight * service.blocked;

  Queue queue;
  queue.service_probability = service.served;
  queue.mean_delay = services / service.served;
  queue.delay_variance = (services * service.blocked + run.variance) / (service.served * service.served);
  queue.full = std::min(1.0, full_weight / total_weight);
  queue.loss = queue.full * service.blocked;
  queue.throughput = rate * run.weight / total_weight;
  queue.occupancy = queue.throughput * queue.mean_delay;
  return queue;
}

}  // namespace

Queue geometric_queue(double rate, Service service, std::optional<std::size_t> buffer) {
  // A port this starved never moves, and the variance of its delay would overflow.
  if (service.served < 1e-90) return overloaded(rate, service, buffer.has_value());
  return buffer ? finite_queue(rate, service, *buffer) : unlimited_queue(rate, service);
}

double busy_probability(const Queue& queue) {
  return queue.throughput < queue.service_probability ? queue.throughput / queue.service_probability : 1;
}

}  // namespace switchbench::analytic::copy_network
