#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "core/pmf.hpp"

namespace switchbench::analytic {

/// A zero of `f` between `low` and `high`, to `bits` significant bits. Throws std::invalid_argument
/// unless `f` is zero at an end or has opposite signs at the two.
[[nodiscard]] double bracketed_root(const std::function<double(double)>& f, double low, double high,
                                    int bits = 50);

/// The generating function of `pmf`, raised to `power`.
struct PgfFactor {
  Pmf pmf;
  std::size_t power = 1;
};

/// The c - 1 roots other than z = 1 of z^c = A(z) in the closed unit disk, with multiplicity, where A is
/// the product of `factors` (kept apart, because their product underflows). Needs A'(1) < c, or throws
/// std::invalid_argument. Empty if a root could not be followed.
[[nodiscard]] std::optional<std::vector<std::complex<double>>> unit_disk_roots(
    std::size_t c, const std::vector<PgfFactor>& factors);

}  // namespace switchbench::analytic
