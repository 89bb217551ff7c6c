#include "core/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <Eigen/LU>

namespace switchbench::analytic {
namespace {

// Row-major storage read in Eigen's column-major order is the transpose.
Eigen::Map<const Eigen::MatrixXd> transposed_view(const Matrix& matrix) {
  return {matrix.data(), static_cast<Eigen::Index>(matrix.cols()), static_cast<Eigen::Index>(matrix.rows())};
}

Eigen::Map<Eigen::MatrixXd> transposed_view(Matrix& matrix) {
  return {matrix.data(), static_cast<Eigen::Index>(matrix.cols()), static_cast<Eigen::Index>(matrix.rows())};
}

// X such that X A = B. Every solve comes here, so that Eigen's LU is instantiated once.
Matrix divide_right(const Matrix& b, const Matrix& a) {
  Matrix x(b.rows(), b.cols());
  transposed_view(x) = Eigen::PartialPivLU<Eigen::MatrixXd>(transposed_view(a)).solve(transposed_view(b));
  return x;
}

}  // namespace

Matrix Matrix::from_rows(const std::vector<Vector>& rows) {
  Matrix matrix(rows.size(), rows.empty() ? 0 : rows.front().size());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    for (std::size_t j = 0; j < matrix.cols(); ++j) matrix(i, j) = rows[i].at(j);
  }
  return matrix;
}

Matrix Matrix::diagonal(const Vector& entries) {
  Matrix matrix(entries.size(), entries.size());
  for (std::size_t i = 0; i < entries.size(); ++i) matrix(i, i) = entries[i];
  return matrix;
}

Matrix& Matrix::operator+=(const Matrix& other) {
  for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += other.values_[i];
  return *this;
}

Matrix& Matrix::operator-=(const Matrix& other) {
  for (std::size_t i = 0; i < values_.size(); ++i) values_[i] -= other.values_[i];
  return *this;
}

Matrix& Matrix::operator*=(double factor) {
  for (double& value : values_) value *= factor;
  return *this;
}

Matrix operator+(Matrix left, const Matrix& right) {
  left += right;
  return left;
}

Matrix operator-(Matrix left, const Matrix& right) {
  left -= right;
  return left;
}

Matrix operator*(double factor, Matrix matrix) {
  matrix *= factor;
  return matrix;
}

Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix product(left.rows(), right.cols());
  transposed_view(product).noalias() = transposed_view(right) * transposed_view(left);
  return product;
}

Vector operator*(const Matrix& matrix, const Vector& column) {
  Vector product(matrix.rows());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    product[i] = std::inner_product(column.begin(), column.end(), matrix.data() + i * matrix.cols(), 0.0);
  }
  return product;
}

Vector operator*(const Vector& row, const Matrix& matrix) {
  Vector product(matrix.cols());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    for (std::size_t j = 0; j < matrix.cols(); ++j) product[j] += row[i] * matrix(i, j);
  }
  return product;
}

double dot(const Vector& row, const Vector& column) {
  return std::inner_product(row.begin(), row.end(), column.begin(), 0.0);
}

Matrix outer(const Vector& column, const Vector& row) {
  return transpose(Matrix::from_rows({column})) * Matrix::from_rows({row});
}

Matrix transpose(const Matrix& matrix) {
  Matrix result(matrix.cols(), matrix.rows());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    for (std::size_t j = 0; j < matrix.cols(); ++j) result(j, i) = matrix(i, j);
  }
  return result;
}

Matrix kronecker(const Matrix& left, const Matrix& right) {
  Matrix product(left.rows() * right.rows(), left.cols() * right.cols());
  for (std::size_t i = 0; i < product.rows(); ++i) {
    for (std::size_t j = 0; j < product.cols(); ++j) {
      product(i, j) = left(i / right.rows(), j / right.cols()) * right(i % right.rows(), j % right.cols());
    }
  }
  return product;
}

Vector row_sums(const Matrix& matrix) { return matrix * Vector(matrix.cols(), 1.0); }

double infinity_norm(const Matrix& matrix) {
  double norm = 0.0;
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    double sum = 0.0;
    for (std::size_t j = 0; j < matrix.cols(); ++j) sum += std::abs(matrix(i, j));
    if (std::isnan(sum)) return sum;
    norm = std::max(norm, sum);
  }
  return norm;
}

Matrix exponential(Matrix matrix) {
  int exponent = 0;
  std::frexp(infinity_norm(matrix), &exponent);
  const int squarings = std::max(0, exponent + 1);
  matrix *= std::ldexp(1.0, -squarings);
  // Carrying exp(A) - I keeps rates that are tiny beside 1.
  const Matrix identity = Matrix::identity(matrix.rows());
  Matrix change(matrix.rows(), matrix.cols());
  for (int term = 16; term > 0; --term) change = (1.0 / term) * (matrix * (identity + change));
  for (int i = 0; i < squarings; ++i) change = 2.0 * change + change * change;
  return identity + change;
}

Matrix inverse(const Matrix& matrix) { return divide_right(Matrix::identity(matrix.rows()), matrix); }

Matrix solve_linear(const Matrix& a, const Matrix& b) {
  return transpose(divide_right(transpose(b), transpose(a)));
}

Vector solve_linear(const Matrix& a, const Vector& b) { return solve_left(transpose(a), b); }

Vector solve_left(const Matrix& a, const Vector& b) {
  const Matrix x = divide_right(Matrix::from_rows({b}), a);
  return {x.data(), x.data() + x.cols()};
}

}  // namespace switchbench::analytic
