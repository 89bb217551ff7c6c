#include "core/markov.hpp"

#include <cmath>

#include <gtest/gtest.h>

namespace switchbench::analytic {
namespace {

TEST(Markov, ChainAndGeneratorGiveTheSameVector) {
  const Matrix chain = Matrix::from_rows({{0.5, 0.5, 0}, {0.25, 0.5, 0.25}, {0, 0.5, 0.5}});
  for (const Matrix& matrix : {chain, 7.0 * (chain - Matrix::identity(3))}) {
    const Vector p = stationary_vector(matrix);
    EXPECT_DOUBLE_EQ(p[0], 0.25);
    EXPECT_DOUBLE_EQ(p[1], 0.5);
    EXPECT_DOUBLE_EQ(p[2], 0.25);
  }
}

TEST(Markov, TransientStatesGetZero) {
  const Vector p =
      stationary_vector(Matrix::from_rows({{0, 1, 0, 1}, {0, 0, 1, 0}, {0, 3, 0, 0}, {1, 0, 1, 0}}));
  EXPECT_EQ(p, (Vector{0, 0.75, 0.25, 0}));
}

TEST(Markov, WeightsBeyondTheRangeOfADoubleDoNotOverflow) {
  Matrix rates(50, 50);
  for (std::size_t i = 0; i < 49; ++i) {
    rates(i, i + 1) = 1e10;
    rates(i + 1, i) = 1;
  }
  const Vector p = stationary_vector(rates);
  EXPECT_NEAR(p[49], 1, 1e-9);
  EXPECT_NEAR(p[29] / 1e-200, 1, 1e-9);
}

TEST(Matrix, SolvesFromEitherSide) {
  const Matrix a = Matrix::from_rows({{0, 2}, {4, 1}});
  EXPECT_EQ(solve_linear(a, Vector{4, 6}), (Vector{1, 2}));
  EXPECT_EQ(solve_left(a, {8, 4}), (Vector{1, 2}));
  const Matrix expected = Matrix::from_rows({{-0.125, 0.25}, {0.5, 0}});
  EXPECT_EQ(infinity_norm(inverse(a) - expected), 0);
  EXPECT_EQ(infinity_norm(solve_linear(a, Matrix::identity(2)) - expected), 0);
}

TEST(Matrix, ProductsKeepRowsAndColumnsApart) {
  const Matrix a = Matrix::from_rows({{1, 2, 3}, {4, 5, 6}});
  EXPECT_EQ(infinity_norm(a * transpose(a) - Matrix::from_rows({{14, 32}, {32, 77}})), 0);
  EXPECT_EQ((Vector{1, 1} * a), (Vector{5, 7, 9}));
  EXPECT_EQ(row_sums(a), (Vector{6, 15}));
  EXPECT_EQ(row_sums(outer({1, 2}, {1, 2, 3})), (Vector{6, 12}));
  EXPECT_EQ(row_sums(kronecker(a, Matrix::diagonal({1, 10}))), (Vector{6, 60, 15, 150}));
}

}  // namespace
}  // namespace switchbench::analytic
