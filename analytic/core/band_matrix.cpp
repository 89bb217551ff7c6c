#include "core/band_matrix.hpp"

#include <utility>

namespace switchbench::analytic {

void add_product(const Vector& row, const BandMatrix& matrix, Vector& sum) {
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    const double weight = row[i];
    if (weight == 0) continue;
    for (std::size_t j = matrix.begin(i), end = matrix.end(i); j < end; ++j) sum[j] += weight * matrix(i, j);
  }
}

// Gaussian elimination of I - P needs no pivoting. The factors are kept with their signs turned, so that
// solving only adds, and with each pivot's reciprocal on the diagonal.
Visits::Visits(BandMatrix within, Vector exits) : factors_(std::move(within)) {
  BandMatrix& f = factors_;
  for (std::size_t k = 0; k < f.size(); ++k) {
    double pivot = exits[k];
    for (std::size_t j = k + 1; j < f.end(k); ++j) pivot += f(k, j);
    f(k, k) = 1 / pivot;
    for (std::size_t i = k + 1; i < f.size() && f.begin(i) <= k; ++i) {
      const double multiplier = f(i, k) *= f(k, k);
      exits[i] += multiplier * exits[k];
      for (std::size_t j = k + 1, end = f.end(k); j < end; ++j) f(i, j) += multiplier * f(k, j);
    }
  }
}

Vector Visits::from(Vector entries) const {
  const BandMatrix& f = factors_;
  for (std::size_t i = 0; i < f.size(); ++i) {
    const double weight = entries[i] *= f(i, i);
    if (weight == 0) continue;
    for (std::size_t j = i + 1, end = f.end(i); j < end; ++j) entries[j] += weight * f(i, j);
  }
  for (std::size_t i = f.size(); i-- > 0;) {
    for (std::size_t j = f.begin(i); j < i; ++j) entries[j] += entries[i] * f(i, j);
  }
  return entries;
}

}  // namespace switchbench::analytic
