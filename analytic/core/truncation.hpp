#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>

#include "core/pmf.hpp"

namespace switchbench::analytic {

/// The mass that may be left off a distribution with no upper limit.
inline constexpr double negligible_tail = 1e-20;

/// The same for a single slot's arrivals, whose error adds up over many slots.
inline constexpr double negligible_step = 1e-30;

/// `x` without its largest values, as far as their mass is at most `tail`.
[[nodiscard]] inline Pmf without_tail(Pmf x, double tail) {
  x.resize(tail_quantile(x, tail) + 1);
  return x;
}

/// `weights` scaled to sum to 1.
[[nodiscard]] inline Pmf normalised(Pmf weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

/// The distribution of max(X - amount, 0).
[[nodiscard]] inline Pmf reduced_by(const Pmf& x, std::size_t amount) {
  Pmf result(x.size() - std::min(amount, x.size() - 1));
  for (std::size_t k = 0; k < x.size(); ++k) result[k - std::min(k, amount)] += x[k];
  return result;
}

/// A distribution with one peak, of which `next` gives each term, up to a common factor, from those before.
template <typename Next>
[[nodiscard]] Pmf from_recursion(const Next& next) {
  constexpr double rescale_above = 1e150;
  Pmf terms{1.0};
  for (double peak = 1; terms.back() > peak * negligible_step;) {
    terms.push_back(next(terms));
    peak = std::max(peak, terms.back());
    if (peak > rescale_above) {
      for (double& term : terms) term /= peak;
      peak = 1;
    }
  }
  return normalised(terms);
}

}  // namespace switchbench::analytic
