#pragma once

#include <cstddef>
#include <vector>

namespace switchbench::analytic {

/// A row or a column, as its place in a product says.
using Vector = std::vector<double>;

/// A dense row-major matrix. Products and solves are Eigen's, compiled once in matrix.cpp.
class Matrix {
 public:
  Matrix() = default;
  /// All zeros.
  Matrix(std::size_t rows, std::size_t cols) : rows_(rows), cols_(cols), values_(rows * cols) {}

  /// The rows must be of one length.
  [[nodiscard]] static Matrix from_rows(const std::vector<Vector>& rows);
  [[nodiscard]] static Matrix diagonal(const Vector& entries);
  [[nodiscard]] static Matrix identity(std::size_t size) { return diagonal(Vector(size, 1.0)); }

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t cols() const { return cols_; }
  double& operator()(std::size_t row, std::size_t col) { return values_[row * cols_ + col]; }
  double operator()(std::size_t row, std::size_t col) const { return values_[row * cols_ + col]; }
  [[nodiscard]] double* data() { return values_.data(); }
  [[nodiscard]] const double* data() const { return values_.data(); }

  Matrix& operator+=(const Matrix& other);
  Matrix& operator-=(const Matrix& other);
  Matrix& operator*=(double factor);

 private:
  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  Vector values_;
};

[[nodiscard]] Matrix operator+(Matrix left, const Matrix& right);
[[nodiscard]] Matrix operator-(Matrix left, const Matrix& right);
[[nodiscard]] Matrix operator*(double factor, Matrix matrix);
[[nodiscard]] Matrix operator*(const Matrix& left, const Matrix& right);
[[nodiscard]] Vector operator*(const Matrix& matrix, const Vector& column);
[[nodiscard]] Vector operator*(const Vector& row, const Matrix& matrix);

[[nodiscard]] double dot(const Vector& row, const Vector& column);
[[nodiscard]] Matrix outer(const Vector& column, const Vector& row);
[[nodiscard]] Matrix transpose(const Matrix& matrix);
[[nodiscard]] Matrix kronecker(const Matrix& left, const Matrix& right);
[[nodiscard]] Vector row_sums(const Matrix& matrix);
/// The largest absolute row sum; NaN if any entry is.
[[nodiscard]] double infinity_norm(const Matrix& matrix);

/// The matrix exponential, by scaling and squaring. The entries must be finite.
[[nodiscard]] Matrix exponential(Matrix matrix);

// By LU with partial pivoting. A singular matrix gives entries that are not finite.
[[nodiscard]] Matrix inverse(const Matrix& matrix);
/// X such that A X = B.
[[nodiscard]] Matrix solve_linear(const Matrix& a, const Matrix& b);
/// The column x such that A x = b.
[[nodiscard]] Vector solve_linear(const Matrix& a, const Vector& b);
/// The row x such that x A = b.
[[nodiscard]] Vector solve_left(const Matrix& a, const Vector& b);

}  // namespace switchbench::analytic
