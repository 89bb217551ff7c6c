#include <algorithm>
#include <cmath>

#include <switchbench/analytic/mmpp.hpp>

#include "arrivals/generator.hpp"
#include "core/markov.hpp"
#include "core/reject.hpp"

namespace switchbench::analytic {
namespace {

Matrix checked_generator(const Mmpp& process) {
  validate(process);
  return as_generator(Matrix::from_rows(process.generator));
}

// Gelfand's formula, by repeated squaring.
double log_spectral_radius(Matrix matrix) {
  double result = 0.0;
  for (int squarings = 0; squarings < 40; ++squarings) {
    const double norm = infinity_norm(matrix);
    result += std::ldexp(std::log(norm), -squarings);
    matrix *= 1.0 / norm;
    matrix = matrix * matrix;
  }
  return result;
}

struct SlotIntegrals {
  Vector plain;    // Of exp(Q u) v over u from 0 to 1.
  Vector tapered;  // Of (1 - u) exp(Q u) v.
};

// Both are columns of the exponential of Q bordered by v, which divides by no small eigenvalue of Q.
SlotIntegrals integrate_over_slot(const Matrix& generator, const Vector& v) {
  const std::size_t states = v.size();
  Matrix bordered(states + 2, states + 2);
  for (std::size_t i = 0; i < states; ++i) {
    for (std::size_t j = 0; j < states; ++j) bordered(i, j) = generator(i, j);
    bordered(i, states) = v[i];
  }
  bordered(states, states + 1) = 1.0;
  const Matrix result = exponential(bordered);
  SlotIntegrals integrals;
  for (std::size_t i = 0; i < states; ++i) {
    integrals.plain.push_back(result(i, states));
    integrals.tapered.push_back(result(i, states + 1));
  }
  return integrals;
}

}  // namespace

void validate(const Mmpp& process) {
  const std::size_t states = process.generator.size();
  if (states == 0) reject("the MMPP generator has no states");
  validate_square(process.generator, states, "the MMPP generator");
  if (process.rates.size() != states) {
    reject("the MMPP generator has ", states, " states but there are ", process.rates.size(), " rates");
  }
  for (std::size_t i = 0; i < states; ++i) {
    if (!std::isfinite(process.rates[i]) || process.rates[i] < 0.0) {
      reject("the arrival rate in state ", i, " is ", process.rates[i],
             "; it must be finite and not negative");
    }
  }
  validate_generator(Matrix::from_rows(process.generator), "the MMPP generator");
}

Mmpp poisson_process(double rate) {
  if (!std::isfinite(rate) || rate < 0.0) reject("a rate must be finite and not negative, not ", rate);
  return {{{0.0}}, {rate}};
}

Mmpp superpose(const Mmpp& first, const Mmpp& second) {
  const Matrix a = checked_generator(first);
  const Matrix b = checked_generator(second);
  const Matrix sum = kronecker(a, Matrix::identity(b.rows())) + kronecker(Matrix::identity(a.rows()), b);
  Mmpp both;
  for (std::size_t i = 0; i < sum.rows(); ++i) {
    both.generator.emplace_back(sum.data() + i * sum.cols(), sum.data() + (i + 1) * sum.cols());
    both.rates.push_back(first.rates[i / b.rows()] + second.rates[i % b.rows()]);
  }
  return both;
}

std::vector<double> stationary_distribution(const Mmpp& process) {
  return stationary_vector(checked_generator(process));
}

double mean_rate(const Mmpp& process) { return dot(stationary_distribution(process), process.rates); }

double slowest_time_scale(const Mmpp& process) {
  Matrix generator = checked_generator(process);
  if (generator.rows() == 1) return 0.0;
  const double fastest = infinity_norm(generator);
  generator *= 1.0 / fastest;
  const Matrix limit = outer(Vector(generator.rows(), 1.0), stationary_vector(generator));
  // The deviation matrix gives the eigenvalue of least modulus. A chain that cycles forgets more slowly
  // than that, so measure the decay over this first estimate.
  const double span = std::exp(log_spectral_radius(inverse(limit - generator) - limit));
  return -span / log_spectral_radius(exponential(span * generator) - limit) / fastest;
}

double count_correlation(const Mmpp& process, std::uint64_t lag) {
  const Matrix generator = checked_generator(process);
  if (lag == 0) return 1.0;
  Vector flow = stationary_vector(generator);
  const double rate = dot(flow, process.rates);
  if (rate == 0.0) return 0.0;
  Vector excess = process.rates;
  for (std::size_t i = 0; i < flow.size(); ++i) {
    excess[i] -= rate;
    flow[i] *= excess[i];
  }
  // The rate's autocovariance at distance u is flow exp(Q u) excess.
  const SlotIntegrals once = integrate_over_slot(generator, excess);
  const Vector twice = integrate_over_slot(generator, once.plain).plain;
  const double covariance = dot(flow * exponential(static_cast<double>(lag - 1) * generator), twice);
  return covariance / (rate + 2.0 * dot(flow, once.tapered));
}

}  // namespace switchbench::analytic
