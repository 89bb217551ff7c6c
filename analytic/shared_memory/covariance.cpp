// The joint chain of two queues, solved through its generating function, so that no queue is truncated.
// With A(x, y) = (1 + p (x + y - 2) / N)^N for the pair's arrivals,
//
//   E[x^Q1 y^Q2] = (x - 1)(y - 1) [F(x) + F(y)] / (x y - A(x, y)),   F(x) = (1 - p) / (x - 1) + h(x),
//
// for some h that is analytic in the unit disk. The denominator vanishes for y = conj(x) on a closed curve
// through 1, so there Re h = -(1 - p) Re 1 / (x - 1). That is a Dirichlet problem, and the variance of
// Q1 + Q2 needs only h'(1). Points are kept as x - 1, which keeps their digits near 1.

#include "shared_memory/covariance.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include <boost/math/constants/constants.hpp>
#include <boost/math/quadrature/gauss.hpp>

#include "core/matrix.hpp"
#include "core/roots.hpp"
#include "shared_memory/independent_queues.hpp"

namespace switchbench::analytic::shared_memory {
namespace {

using Complex = std::complex<double>;
constexpr double pi = boost::math::double_constants::pi;

/// A quadrature node on the upper half of the curve.
struct Node {
  Complex point;    // x - 1
  Complex element;  // dx / (2 pi i)
};

Node node_at(const Switch& fabric, double angle, double weight) {
  const auto n = static_cast<double>(fabric.ports);
  const double p = fabric.load;
  const double versine = 2 * std::pow(std::sin(angle / 2), 2);
  // At radius 1 - gap: Re x - 1, and the logarithm of sqrt(A).
  const auto real_part = [&](double gap) { return -gap - (1 - gap) * versine; };
  const auto log_root = [&](double gap) { return n / 2 * std::log1p(2 * p * real_part(gap) / n); };
  const double gap = bracketed_root(
      [&](double guess) {
        return 2 * p * real_part(guess) <= -n ? guess - 1 : guess + std::expm1(log_root(guess));
      },
      0, 1);
  const double radius = 1 - gap;
  const Complex point(real_part(gap), radius * std::sin(angle));
  const double pull = p * radius / (1 + 2 * p * point.real() / n);
  const double log_radius_slope = -pull * std::sin(angle) / (1 - pull * std::cos(angle));
  return {point, std::polar(radius, angle) * Complex(1, -log_radius_slope) * weight / (2 * pi)};
}

/// Gauss panels that halve towards x = 1, where the curve turns within an angle of about 1 - p.
std::vector<Node> half_curve(const Switch& fabric) {
  using Rule = boost::math::quadrature::gauss<double, 20>;
  std::vector<Node> nodes;
  for (double high = pi; high > 0;) {
    const double low = high > 1 - fabric.load ? high / 2 : 0;
    const double half_width = (high - low) / 2;
    for (std::size_t i = 0; i < Rule::abscissa().size(); ++i) {
      for (const double side : {-half_width, half_width}) {
        nodes.push_back(
            node_at(fabric, low + half_width + side * Rule::abscissa()[i], half_width * Rule::weights()[i]));
      }
    }
    high = low;
  }
  return nodes;
}

/// h'(1), given h(1). h is written as the Cauchy integral of a real density, which Nystrom's method finds
/// at each node and, last, at x = 1.
double slope_at_one(const Switch& fabric, double value_at_one) {
  const std::vector<Node> nodes = half_curve(fabric);
  const std::size_t one = nodes.size();
  Matrix system = Matrix::identity(one + 1);
  Vector real_parts(one + 1, value_at_one);
  for (std::size_t i = 0; i <= one; ++i) {
    const Complex target = i < one ? nodes[i].point : 0;
    if (i < one) real_parts[i] = -(1 - fabric.load) * (1.0 / target).real();
    for (std::size_t j = 0; j < one; ++j) {
      if (j == i) continue;
      const auto& [point, element] = nodes[j];
      const double kernel = (element / (point - target) + element / (point - std::conj(target))).real();
      system(i, j) += kernel;
      system(i, i) -= kernel;
    }
  }
  const Vector density = solve_linear(system, real_parts);
  double slope = 0;
  for (std::size_t j = 0; j < one; ++j) {
    slope += 2 * (density[j] - density[one]) * (nodes[j].element / (nodes[j].point * nodes[j].point)).real();
  }
  return slope;
}

}  // namespace

double queue_covariance(const Switch& fabric) {
  const auto n = static_cast<double>(fabric.ports);
  const double p = fabric.load;
  // The covariance is of order p^4 and would drown in rounding; it is 2 p^2 of the memory's variance.
  if (p < 0.01) return 0;
  const Moments queue = queue_moments(binomial(fabric.ports, p / n));
  const Pmf pair_arrivals = binomial(fabric.ports, 2 * p / n);

  // On the diagonal, with u = x - 1: E[x^(Q1 + Q2)] = (1 + n1 u + n2 u^2 ...) / (1 + d1 u + d2 u^2 ...).
  const double pair_mean = 2 * queue.mean;
  const double d1 = (1 - factorial_moment(pair_arrivals, 2) / 2) / (2 * (1 - p));
  const double d2 = -factorial_moment(pair_arrivals, 3) / (12 * (1 - p));
  const double n2 = slope_at_one(fabric, (1 - p) * (pair_mean + d1)) / (1 - p);
  const double pair_variance = 2 * (n2 - d2 - d1 * pair_mean) + pair_mean - pair_mean * pair_mean;
  return pair_variance / 2 - queue.variance;
}

}  // namespace switchbench::analytic::shared_memory
