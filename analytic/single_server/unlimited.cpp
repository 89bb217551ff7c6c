// MAP/G/1 through the matrix G of the arrival state at the end of a busy period, given that at its start.
// With K = D0 + D1 G and U = (I - K / rate)^-1, G is the least solution of G = sum of count[k] U^k.

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/markov.hpp"
#include "single_server/staged_queue.hpp"

namespace switchbench::analytic::single_server {
namespace {

constexpr std::size_t most_states = 32;     // A Newton step solves for states^2 unknowns.
constexpr double most_jacobian_work = 1e9;  // Multiplications that build one Jacobian.
constexpr int most_steps = 100;

struct Series {
  Matrix u;
  std::vector<Matrix> tails;  // tails[i] is the sum over k > i of count[k] U^(k - i); tails[0] is the next G.
};

Series expand(const Arrivals& arrivals, const Stages& service, const Matrix& g) {
  const Matrix identity = Matrix::identity(g.rows());
  Series series{inverse(identity - (1.0 / service.rate) * (arrivals.d0 + arrivals.d1 * g)),
                std::vector<Matrix>(service.count.size() - 1)};
  Matrix tail(g.rows(), g.cols());
  for (std::size_t k = series.tails.size(); k > 0; --k) {
    tail = (service.count[k] * identity + tail) * series.u;
    series.tails[k - 1] = tail;
  }
  return series;
}

// Solves X - sum over i of tails[i] D1 X U^(i + 1) / rate = residual.
Matrix newton_step(const Series& series, const Matrix& d1_over_rate, const Matrix& residual) {
  const std::size_t states = residual.rows();
  const std::size_t size = states * states;
  Matrix lefts(series.tails.size(), size);
  Matrix rights(series.tails.size(), size);
  Matrix power = series.u;
  for (std::size_t i = 0; i < series.tails.size(); ++i) {
    std::copy_n((series.tails[i] * d1_over_rate).data(), size, &lefts(i, 0));
    std::copy_n(power.data(), size, &rights(i, 0));
    power = power * series.u;
  }
  // One product sums all the Kronecker products; its entries only need rearranging.
  const Matrix sums = transpose(lefts) * rights;
  Matrix jacobian = Matrix::identity(size);
  for (std::size_t from = 0; from < size; ++from) {
    const std::size_t row = from / states;
    const std::size_t col = from % states;
    for (std::size_t a = 0; a < states; ++a) {
      for (std::size_t b = 0; b < states; ++b) {
        jacobian(from, a * states + b) -= sums(a * states + row, col * states + b);
      }
    }
  }
  const Vector solution = solve_left(jacobian, Vector(residual.data(), residual.data() + size));
  Matrix step(states, states);
  std::copy(solution.begin(), solution.end(), step.data());
  return step;
}

// Newton's iterates rise from 0 to G, in the end quadratically. Empty unless they reach a stochastic matrix.
std::optional<Series> find_g(const Arrivals& arrivals, const Stages& service) {
  const Matrix d1_over_rate = (1.0 / service.rate) * arrivals.d1;
  Matrix g(arrivals.d0.rows(), arrivals.d0.cols());
  double last_step = HUGE_VAL;
  for (int steps = 0; steps < most_steps; ++steps) {
    const Series series = expand(arrivals, service, g);
    const Matrix step = newton_step(series, d1_over_rate, series.tails[0] - g);
    g += step;
    double deficit = 0.0;
    for (const double sum : row_sums(g)) deficit = std::max(deficit, std::abs(1.0 - sum));
    // A step that no longer shrinks is rounding error.
    const double size = infinity_norm(step);
    if (deficit < 1e-4 && size < 1e-4 && (size < 1e-9 || size >= last_step))
      return expand(arrivals, service, g);
    last_step = size;
  }
  return std::nullopt;
}

// The work in the queue has the transform c (I - D1 F(s))^-1, where F(s) is the mean, over a service time x,
// of the integral of exp(-s u + K (x - u)) from 0 to x. Its moments follow without subtraction.
Moments waiting_time(const Arrivals& arrivals, const Stages& service, const Series& series,
                     const Vector& state) {
  const std::size_t states = state.size();
  std::vector<Matrix> ladder(3, Matrix(states, states));
  for (std::size_t i = 0; i < series.tails.size(); ++i) {
    double factor = 1.0 / service.rate;
    for (std::size_t order = 0; order < ladder.size(); ++order) {
      ladder[order] += factor * series.tails[i];
      factor *= static_cast<double>(i + order + 1) / service.rate;
    }
  }
  for (Matrix& moment : ladder) moment = arrivals.d1 * moment;
  const Matrix visits = inverse(Matrix::identity(states) - ladder[0]);
  const Matrix first = ladder[1] * visits;
  const Matrix second = ladder[2] * visits + 2.0 * (first * first);
  const Vector rates = row_sums(arrivals.d1);
  const double rate = dot(state, rates);
  return {dot(state * first, rates) / rate, dot(state * second, rates) / rate};
}

}  // namespace

Result solve_unlimited(const Arrivals& arrivals, const Stages& service) {
  const Vector state = stationary_vector(arrivals.d0 + arrivals.d1);
  const double rate = dot(state, row_sums(arrivals.d1));
  const Moments service_time = moments(service);
  if (rate * service_time.mean >= 1.0 - 1e-12) return failure(Status::unstable);
  const double work = static_cast<double>(service.count.size()) * std::pow(state.size(), 4);
  if (state.size() > most_states || work > most_jacobian_work) return failure(Status::too_large);

  const std::optional<Series> series = find_g(arrivals, service);
  if (!series) return failure(Status::not_converged);
  const Moments wait = waiting_time(arrivals, service, *series, state);
  if (!(wait.mean >= 0.0 && std::isfinite(wait.second))) return failure(Status::not_converged);
  const Moments delay = add_independent(wait, service_time);
  return {Status::solved, delay, rate, 0.0, rate * delay.mean};
}

}  // namespace switchbench::analytic::single_server
