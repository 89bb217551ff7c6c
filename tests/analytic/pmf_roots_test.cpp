#include <algorithm>
#include <cmath>
#include <complex>
#include <stdexcept>

#include <gmock/gmock.h>

#include "core/pmf.hpp"
#include "core/roots.hpp"

namespace switchbench::analytic {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;
using Complex = std::complex<double>;

auto is_pmf(const Pmf& expected) { return Pointwise(DoubleNear(1e-15), expected); }

TEST(Pmf, BinomialMatchesPascalsTriangleAndItsCertainCases) {
  EXPECT_THAT(binomial(3, 0.5), is_pmf({0.125, 0.375, 0.375, 0.125}));
  EXPECT_THAT(binomial(2, 0), is_pmf({1, 0, 0}));
  EXPECT_THAT(binomial(2, 1), is_pmf({0, 0, 1}));
  EXPECT_THROW((void)binomial(2, 1.5), std::invalid_argument);
}

TEST(Pmf, MomentsOfALargeBinomialMatchTheirClosedForms) {
  const Pmf x = binomial(4096, 0.25);
  EXPECT_NEAR(mean(x), 1024, 1e-9);
  EXPECT_NEAR(variance(x), 768, 1e-9);
  EXPECT_NEAR(factorial_moment(x, 2), 4096.0 * 4095 / 16, 1e-6);
}

TEST(Pmf, ACappedConvolutionGathersTheOverflowInItsLastElement) {
  EXPECT_THAT(convolve({0.5, 0.5}, {0.2, 0.3, 0.5}), is_pmf({0.1, 0.25, 0.4, 0.25}));
  EXPECT_THAT(convolve({0.5, 0.5}, {0.2, 0.3, 0.5}, 2), is_pmf({0.1, 0.25, 0.65}));
  EXPECT_THAT(convolve({0.5, 0.5}, {0.2, 0.3, 0.5}, 0), is_pmf({1}));
  EXPECT_THAT(convolution_power({0.3, 0.7}, 0), is_pmf({1}));
}

TEST(Pmf, FarTailsKeepTheirRelativeAccuracy) {
  // At least 39 successes in 40 trials of probability 0.1.
  const double expected = 1e-40 + 40 * 0.9 * 1e-39;
  EXPECT_NEAR(convolution_power({0.9, 0.1}, 40, 39).back() / expected, 1, 1e-13);
  EXPECT_NEAR(upper_tail(binomial(40, 0.1), 38) / expected, 1, 1e-13);
  EXPECT_NEAR(upper_tails(binomial(40, 0.1))[38] / expected, 1, 1e-13);
  EXPECT_EQ(tail_quantile(binomial(40, 0.1), 2 * expected), 38U);
}

TEST(Pmf, AQuantileIsTheLeastValueThatReachesTheProbability) {
  EXPECT_EQ(quantile({0.25, 0.25, 0.5}, 0.25), 0U);
  EXPECT_EQ(quantile({0.25, 0.25, 0.5}, 0.3), 1U);
  EXPECT_EQ(quantile({0.25, 0.25, 0.5, 0}, 1), 2U);
}

TEST(BracketedRoot, FindsTheRootOrRefusesTheInterval) {
  const auto f = [](double x) { return x * x - 2; };
  EXPECT_NEAR(bracketed_root(f, 0, 2), std::sqrt(2.0), 1e-14);
  EXPECT_THROW((void)bracketed_root(f, 2, 3), std::invalid_argument);
}

TEST(UnitDiskRoots, MatchTheQuadraticFormula) {
  // z = -(0.6 + 0.4 z)^2 is one square root of z^2 = (0.6 + 0.4 z)^4.
  const auto roots = unit_disk_roots(2, {{{0.6, 0.4}, 4}}).value();
  ASSERT_EQ(roots.size(), 1U);
  EXPECT_LT(std::abs(roots[0] - (-1.48 + std::sqrt(1.48 * 1.48 - 4 * 0.16 * 0.36)) / 0.32), 1e-14);
}

TEST(UnitDiskRoots, IncludeThoseOnTheCircleAndAtTheOrigin) {
  const auto roots = unit_disk_roots(6, {{{0.7, 0, 0.3}, 4}, {{0, 0, 1}, 1}}).value();
  ASSERT_EQ(roots.size(), 5U);
  const auto count_at = [&](double x) {
    return std::count_if(roots.begin(), roots.end(), [&](Complex z) { return std::abs(z - x) < 1e-13; });
  };
  EXPECT_EQ(count_at(-1), 1);
  EXPECT_EQ(count_at(0), 2);
}

// When A has degree c or less, z^c - A(z) has no other roots, so Vieta's formulas give their sum.
TEST(UnitDiskRoots, AreAllFoundWhereTheGeneratingFunctionHasZerosInTheDisk) {
  for (const std::size_t trials : {1U, 3U, 40U, 200U}) {
    for (const double p : {0.01, 0.5, 0.6, 0.9, 0.999}) {
      for (const std::size_t c : {trials + 1, trials + 2, 2 * trials + 7}) {
        const auto roots = unit_disk_roots(c, {{{1 - p, p}, trials}}).value();
        Complex sum = 1;
        for (const Complex z : roots) sum += z;
        const double expected = c == trials + 1 ? std::pow(p, trials) : 0;
        EXPECT_LT(std::abs(sum - expected), 1e-9) << trials << " trials of " << p << ", c = " << c;
      }
    }
  }
}

TEST(UnitDiskRoots, RefuseAnOverloadedQueue) {
  EXPECT_THROW((void)unit_disk_roots(2, {{{0.5, 0.5}, 4}}), std::invalid_argument);
}

}  // namespace
}  // namespace switchbench::analytic
