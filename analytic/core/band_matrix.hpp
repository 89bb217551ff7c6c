#pragma once

#include <algorithm>
#include <cstddef>

#include "core/matrix.hpp"

namespace switchbench::analytic {

/// A square matrix that is zero further than `below` under its diagonal or `above` over it.
class BandMatrix {
 public:
  /// All zeros.
  BandMatrix(std::size_t size, std::size_t below, std::size_t above)
      : size_(size), below_(below), above_(above), values_(size * (below + above + 1)) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t below() const { return below_; }
  [[nodiscard]] std::size_t above() const { return above_; }
  /// A row's band is the columns from `begin` up to but excluding `end`; only those may be indexed.
  [[nodiscard]] std::size_t begin(std::size_t row) const { return row - std::min(row, below_); }
  [[nodiscard]] std::size_t end(std::size_t row) const { return std::min(size_, row + above_ + 1); }
  double& operator()(std::size_t row, std::size_t col) { return values_[index(row, col)]; }
  double operator()(std::size_t row, std::size_t col) const { return values_[index(row, col)]; }

 private:
  [[nodiscard]] std::size_t index(std::size_t row, std::size_t col) const {
    return row * (below_ + above_) + below_ + col;
  }

  std::size_t size_;
  std::size_t below_;
  std::size_t above_;
  Vector values_;
};

/// Adds `row` times `matrix` to `sum`.
void add_product(const Vector& row, const BandMatrix& matrix, Vector& sum);

/// The expected visits to each of a set of transient states, as a factorisation of I - P.
class Visits {
 public:
  /// `within` is P, the transition probabilities inside the set. `exits` is what each row lacks of 1; it is
  /// given apart so that a small one keeps its digits.
  Visits(BandMatrix within, Vector exits);

  /// `entries` times the inverse of I - P.
  [[nodiscard]] Vector from(Vector entries) const;

 private:
  BandMatrix factors_;
};

}  // namespace switchbench::analytic
