#pragma once

#include <cstddef>
#include <limits>
#include <vector>

namespace switchbench::analytic {

/// A distribution on 0, 1, 2, ...: element k is P(X = k). Nothing here subtracts probabilities, so far
/// tails keep their relative accuracy.
using Pmf = std::vector<double>;

/// As a `cap`: keep every value.
inline constexpr std::size_t uncapped = std::numeric_limits<std::size_t>::max();

/// Successes in `trials` attempts of the given probability, which may be 0 or 1.
[[nodiscard]] Pmf binomial(std::size_t trials, double probability);

/// The distribution of min(X + Y, cap) for independent X and Y: element `cap` holds all the overflow.
[[nodiscard]] Pmf convolve(const Pmf& x, const Pmf& y, std::size_t cap = uncapped);

/// The distribution of min(X1 + ... + Xcount, cap) for independent copies of X.
[[nodiscard]] Pmf convolution_power(const Pmf& x, std::size_t count, std::size_t cap = uncapped);

[[nodiscard]] double mean(const Pmf& x);
[[nodiscard]] double variance(const Pmf& x);

/// E[X (X - 1) ... (X - order + 1)], the generating function's derivative of that order at 1.
[[nodiscard]] double factorial_moment(const Pmf& x, std::size_t order);

/// P(X > k).
[[nodiscard]] double upper_tail(const Pmf& x, std::size_t k);

/// P(X > k) for every k that `x` covers; the last is 0.
[[nodiscard]] std::vector<double> upper_tails(const Pmf& x);

/// The least k with P(X > k) <= tail.
[[nodiscard]] std::size_t tail_quantile(const Pmf& x, double tail);

/// The least k with P(X <= k) >= probability. Close to 1, `tail_quantile` is the accurate one.
[[nodiscard]] std::size_t quantile(const Pmf& x, double probability);

}  // namespace switchbench::analytic
