#include <algorithm>
#include <cmath>
#include <numeric>

#include <switchbench/analytic/single_server.hpp>

#include "arrivals/generator.hpp"
#include "core/reject.hpp"
#include "single_server/staged_queue.hpp"

namespace switchbench::analytic::single_server {
namespace {

double total(const Vector& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

Arrivals checked_arrivals(const Map& map) {
  const std::size_t states = map.d0.size();
  if (states == 0) reject("the arrival process has no states");
  validate_square(map.d0, states, "d0");
  validate_square(map.d1, states, "d1");
  for (std::size_t i = 0; i < states; ++i) {
    for (std::size_t j = 0; j < states; ++j) {
      if (map.d1[i][j] < 0.0) reject("d1: row ", i, ", column ", j, " is negative");
      if (i != j && map.d0[i][j] < 0.0) reject("d0: row ", i, ", column ", j, " is negative");
    }
    const double sum = total(map.d0[i]) + total(map.d1[i]);
    if (std::abs(sum) > 1e-9 * std::abs(map.d0[i][i]))
      reject("d0 + d1: row ", i, " sums to ", sum, ", not 0");
  }
  const Matrix d1 = Matrix::from_rows(map.d1);
  const Matrix generator = as_generator(Matrix::from_rows(map.d0) + d1);
  validate_generator(generator, "d0 + d1");
  return {generator - d1, d1};
}

// Empty if the service needs too many stages.
std::optional<Stages> uniformise(const PhaseType& service) {
  const std::size_t phases = service.initial.size();
  validate_square(service.generator, phases, "the service generator");
  const double start = total(service.initial);
  if (!(std::abs(start - 1.0) <= 1e-9)) reject("the initial service phases sum to ", start, ", not 1");

  const Matrix generator = Matrix::from_rows(service.generator);
  Vector leaving = row_sums(generator);
  Stages stages{0.0, {0.0}};
  for (std::size_t i = 0; i < phases; ++i) {
    if (service.initial[i] < 0.0) reject("initial service phase ", i, " has a negative probability");
    leaving[i] = std::max(0.0, -leaving[i]);
    stages.rate = std::max(stages.rate, -generator(i, i));
  }
  // With a state for the end of service, which leads back to every phase, the chain must be irreducible.
  Matrix renewal(phases + 1, phases + 1);
  for (std::size_t i = 0; i < phases; ++i) {
    for (std::size_t j = 0; j < phases; ++j) renewal(i, j) = generator(i, j);
    renewal(i, phases) = leaving[i];
    renewal(phases, i) = 1.0;
  }
  renewal(phases, phases) = -static_cast<double>(phases);
  validate_generator(renewal, "the service generator, with a last state for its end,");

  const Matrix step = Matrix::identity(phases) + (1.0 / stages.rate) * generator;
  for (Vector phase = service.initial; total(phase) > negligible; phase = phase * step) {
    if (stages.count.size() > most_stages) return std::nullopt;
    stages.count.push_back(dot(phase, leaving) / stages.rate / start);
  }
  return stages;
}

}  // namespace

Arrivals as_arrivals(const Mmpp& process) {
  validate(process);
  const Matrix d1 = Matrix::diagonal(process.rates);
  return {as_generator(Matrix::from_rows(process.generator)) - d1, d1};
}

Moments moments(const Stages& service) {
  const double stages = mean(service.count);
  return {stages / service.rate,
          (factorial_moment(service.count, 2) + 2.0 * stages) / (service.rate * service.rate)};
}

Result solve_staged(const Arrivals& arrivals, const Stages& service, std::optional<std::size_t> buffer) {
  if (buffer == 0U) reject("a buffer must hold at least the packet in service");
  if (infinity_norm(arrivals.d1) == 0.0) return {Status::solved, moments(service)};
  return buffer ? solve_finite(arrivals, service, *buffer) : solve_unlimited(arrivals, service);
}

Result solve(const Queue& queue) {
  const Arrivals arrivals = checked_arrivals(queue.arrivals);
  const std::optional<Stages> service = uniformise(queue.service);
  return service ? solve_staged(arrivals, *service, queue.buffer) : failure(Status::too_large);
}

Result solve(const Mmpp& arrivals, double service_rate, std::optional<std::size_t> buffer) {
  if (!std::isfinite(service_rate) || service_rate <= 0.0) {
    reject("a service rate must be finite and above 0, not ", service_rate);
  }
  return solve_staged(as_arrivals(arrivals), {service_rate, {0.0, 1.0}}, buffer);
}

}  // namespace switchbench::analytic::single_server
