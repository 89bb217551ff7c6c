#include "core/roots.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include <boost/math/tools/toms748_solve.hpp>

namespace switchbench::analytic {
namespace {

using Complex = std::complex<double>;

/// Follows the roots of z^c = t A(z) from t = 0, where they circle the origin, to t = 1. By Rouche's
/// theorem they are the only ones in the disk while |t| < 1. In w = log z each solves
/// w - log A / c = target, with the logarithm continued along its own path.
class RootTracker {
 public:
  /// Every factor has a nonzero constant term.
  RootTracker(std::size_t c, std::vector<PgfFactor> factors)
      : c_(static_cast<double>(c)), factors_(std::move(factors)) {}

  [[nodiscard]] std::optional<Complex> follow(std::size_t index) const {
    const Complex end(0, 2 * std::acos(-1.0) * static_cast<double>(index) / c_);
    // A slanted path misses the real axis, where conjugate roots would meet.
    const Complex direction(-1, 0.37);
    Point point;
    double radius = 0.01;
    for (const PgfFactor& factor : factors_) {
      point.values.emplace_back(factor.pmf[0]);
      point.log_a += share(factor) * std::log(factor.pmf[0]);
      radius = std::min(radius, 0.01 * factor.pmf[0] / share(factor));
    }
    double left = -std::log(radius);
    point = moved(point, end + left * direction + point.log_a);
    if (!correct(point, end + left * direction, 1)) return std::nullopt;

    double step = 1;
    for (int attempt = 0; attempt < 5000; ++attempt) {
      // A root can settle on a zero of A long before the end, closer than rounding can tell.
      if (left <= 1e-13 * std::abs(point.slope)) return std::exp(point.w);
      step = std::min(step, left);
      const Complex jump = -step * direction / point.slope;
      Point next = moved(point, point.w + jump);
      if (std::abs(next.slope / point.slope - 1.0) < 0.4 &&
          correct(next, end + (left - step) * direction, 0.2 * std::abs(jump))) {
        point = std::move(next);
        left -= step;
        step *= 1.5;
      } else {
        step /= 2;
      }
    }
    return std::nullopt;
  }

 private:
  struct Point {
    Complex w;
    Complex log_a;                ///< log A / c
    Complex slope;                ///< d(w - log A / c) / dw
    std::vector<Complex> values;  ///< of each factor, before its power
  };

  [[nodiscard]] double share(const PgfFactor& factor) const { return static_cast<double>(factor.power) / c_; }

  [[nodiscard]] Point moved(Point point, Complex w) const {
    const Complex z = std::exp(w);
    point.w = w;
    point.slope = 1;
    for (std::size_t j = 0; j < factors_.size(); ++j) {
      Complex value;
      Complex derivative;
      for (auto p = factors_[j].pmf.rbegin(); p != factors_[j].pmf.rend(); ++p) {
        derivative = derivative * z + value;
        value = value * z + *p;
      }
      point.log_a += share(factors_[j]) * std::log(value / point.values[j]);
      point.slope -= share(factors_[j]) * z * derivative / value;
      point.values[j] = value;
    }
    return point;
  }

  /// Newton's method; it gives up unless the corrections shrink from `limit`, lest it change paths.
  bool correct(Point& point, Complex target, double limit) const {
    for (;; limit /= 4) {
      const Complex miss = target - point.w + point.log_a;
      const Complex change = miss / point.slope;
      const bool close = std::min(std::abs(miss), std::abs(change)) < 1e-12;
      if (!close && !(std::abs(change) <= limit)) return false;
      point = moved(point, point.w + change);
      if (close) return true;
    }
  }

  double c_;
  std::vector<PgfFactor> factors_;
};

}  // namespace

double bracketed_root(const std::function<double(double)>& f, double low, double high, int bits) {
  const double at_low = f(low);
  if (at_low == 0) return low;
  const double at_high = f(high);
  if (at_high == 0) return high;
  if (!(low < high && ((at_low < 0 && at_high > 0) || (at_low > 0 && at_high < 0)))) {
    throw std::invalid_argument("the interval does not bracket a root");
  }
  std::uintmax_t evaluations = 4000;
  const auto [left, right] = boost::math::tools::toms748_solve(
      f, low, high, at_low, at_high, boost::math::tools::eps_tolerance<double>(static_cast<unsigned>(bits)),
      evaluations);
  return left + (right - left) / 2;
}

std::optional<std::vector<Complex>> unit_disk_roots(std::size_t c, const std::vector<PgfFactor>& factors) {
  double load = 0;
  std::size_t at_origin = 0;
  std::vector<PgfFactor> reduced;
  for (const auto& [pmf, power] : factors) {
    const auto first = std::find_if(pmf.begin(), pmf.end(), [](double p) { return p > 0; });
    if (first == pmf.end()) throw std::invalid_argument("a generating function has no mass");
    if (power == 0) continue;
    load += static_cast<double>(power) * mean(pmf);
    at_origin += power * static_cast<std::size_t>(first - pmf.begin());
    // Terms this small change nothing inside the disk.
    const auto last = pmf.begin() + static_cast<std::ptrdiff_t>(tail_quantile(pmf, 1e-20 * *first));
    reduced.push_back({Pmf(first, last + 1), power});
  }
  if (!(load < static_cast<double>(c)) || at_origin >= c) {
    throw std::invalid_argument("z^c = A(z) needs A'(1) < c");
  }

  const RootTracker tracker(c - at_origin, std::move(reduced));
  std::vector<Complex> roots(at_origin);
  for (std::size_t index = 0; index < c - at_origin; ++index) {
    const std::optional<Complex> root = tracker.follow(index);
    if (!root) return std::nullopt;
    roots.push_back(*root);
  }
  roots.erase(std::min_element(roots.begin(), roots.end(),
                               [](Complex a, Complex b) { return std::norm(a - 1.0) < std::norm(b - 1.0); }));
  return roots;
}

}  // namespace switchbench::analytic
