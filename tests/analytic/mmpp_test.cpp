#include <cmath>
#include <string>

#include <gtest/gtest.h>

#include <switchbench/analytic/mmpp.hpp>

#include "refusal.hpp"

namespace switchbench::analytic {
namespace {

const Mmpp two_states{{{-0.3, 0.3}, {0.1, -0.1}}, {1.3, 0.1}};

TEST(Mmpp, InvalidProcessesAreRefusedWithTheCause) {
  const std::pair<Mmpp, std::string> cases[] = {
      {{}, "no states"},
      {{{{-1, 1}, {1}}, {1, 1}}, "row 1 has 1 entries"},
      {{{{-1, 1}, {1, -1}}, {1}}, "2 states but there are 1 rates"},
      {{{{-1, 1}, {1, -1}}, {1, -2}}, "state 1 is -2"},
      {{{{-1, NAN}, {1, -1}}, {1, 1}}, "row 0, column 1 is not a finite"},
      {{{{1, -1}, {1, -1}}, {1, 1}}, "row 0, column 1 is -1"},
      {{{{-1, 1}, {0.5, -0.25}}, {1, 1}}, "row 1 sums to 0.25"},
      {{{{0, 0}, {1, -1}}, {1, 1}}, "state 1 cannot be reached from state 0"},
      {{{{-1, 1}, {0, 0}}, {1, 1}}, "state 0 cannot be reached from state 1"}};
  for (const auto& bad : cases) expect_refusal([&] { validate(bad.first); }, bad.second);
}

TEST(Mmpp, TwoStatesFollowTheirClosedForms) {
  EXPECT_DOUBLE_EQ(stationary_distribution(two_states)[0], 0.25);
  EXPECT_DOUBLE_EQ(mean_rate(two_states), 0.4);
  EXPECT_NEAR(slowest_time_scale(two_states), 2.5, 1e-9);
  const double k = 0.4;
  const double scale = 1.2 * 1.2 * 0.25 * 0.75 / (k * k);
  const double lag_one = scale * std::pow(1 - std::exp(-k), 2) / (0.4 + 2 * scale * (k - 1 + std::exp(-k)));
  EXPECT_EQ(count_correlation(two_states, 0), 1);
  EXPECT_NEAR(count_correlation(two_states, 1), lag_one, 1e-13);
  EXPECT_NEAR(count_correlation(two_states, 11), lag_one * std::exp(-10 * k), 1e-13);
  EXPECT_NEAR(count_correlation(two_states, 1'000'000'000'000), 0, 1e-13);
}

TEST(Mmpp, PoissonHasNoMemory) {
  for (const double rate : {0.0, 0.7}) {
    EXPECT_EQ(slowest_time_scale(poisson_process(rate)), 0);
    EXPECT_EQ(count_correlation(poisson_process(rate)), 0);
  }
}

TEST(Mmpp, ACycleForgetsAtTheRealPartOfItsEigenvalue) {
  const Mmpp cycle{{{-1, 1, 0}, {0, -1, 1}, {1, 0, -1}}, {1, 0, 0}};
  EXPECT_NEAR(slowest_time_scale(cycle), 1 / 1.5, 1e-9);
}

TEST(Mmpp, SuperpositionAddsRatesAndKeepsTheSlowerScale) {
  const Mmpp both = superpose(two_states, {{{-0.01, 0.01}, {0.01, -0.01}}, {2, 0}});
  EXPECT_EQ(both.rates, (std::vector<double>{3.3, 1.3, 2.1, 0.1}));
  EXPECT_NEAR(mean_rate(both), 1.4, 1e-14);
  EXPECT_NEAR(slowest_time_scale(both), 50, 1e-8);
}

TEST(SelfSimilar, ReproducesTheReferenceSources) {
  const SelfSimilarFit fit = fit_self_similar({0.3, 0.82, 0.582, 4});
  const double reference[] = {4.683320, 3.427340, 0.970043, 1.488052};
  ASSERT_EQ(fit.sources.size(), 4U);
  for (std::size_t i = 0; i < 4; ++i) EXPECT_NEAR(fit.sources[i].rate, reference[i], 1e-6);
  EXPECT_EQ(fit.poisson_rate, 0);
}

TEST(SelfSimilar, MeetsRateCorrelationAndSpan) {
  for (const double rate : {0.01, 0.5, 40.0}) {
    for (const double hurst : {0.51, 0.82, 0.99}) {
      for (const double decades : {1.0, 2.0, 4.0, 9.0}) {
        SCOPED_TRACE(testing::Message() << rate << ' ' << hurst << ' ' << decades);
        const Mmpp process = to_mmpp(fit_self_similar({rate, hurst, 0.356, decades}));
        const bool reachable = hurst < 0.6 || (hurst < 0.9 && decades > 1);
        EXPECT_EQ(process.rates.size(), reachable ? 16U : 2U);
        EXPECT_NEAR(mean_rate(process) / rate, 1, 1e-12);
        EXPECT_NEAR(count_correlation(process), 0.356, 1e-10);
        EXPECT_NEAR(slowest_time_scale(process) * 0.8 / std::pow(10, decades), 1, 1e-5);
      }
    }
  }
}

TEST(SelfSimilar, VarianceGrowsAsAPowerOfTheBlock) {
  for (const auto& [load, hurst, correlation] : {std::tuple(0.3, 0.82, 0.582), {0.1, 0.92, 0.356}}) {
    const Mmpp process = to_mmpp(fit_self_similar({load, hurst, correlation, 4}));
    std::vector<double> by_lag;
    while (by_lag.size() < 2048) by_lag.push_back(count_correlation(process, by_lag.size()));
    // The least-squares slope over blocks of 4 to 2,048 slots is 2H.
    double moment = 0;
    for (std::size_t level = 2, block = 4; level <= 11; ++level, block *= 2) {
      auto variance = static_cast<double>(block);
      for (std::size_t lag = 1; lag < block; ++lag)
        variance += 2 * static_cast<double>(block - lag) * by_lag[lag];
      moment += (static_cast<double>(level) - 6.5) * std::log2(variance);
    }
    EXPECT_NEAR(moment / 82.5 / 2, hurst, 0.02);
  }
}

TEST(SelfSimilar, WithoutCorrelationItIsPoisson) {
  const SelfSimilarFit fit = fit_self_similar({0.3, 0.8, 0, 4});
  EXPECT_TRUE(fit.sources.empty());
  EXPECT_EQ(fit.poisson_rate, 0.3);
}

TEST(SelfSimilar, ImpossibleRequestsAreRefusedWithTheLimit) {
  const std::pair<SelfSimilar, std::string> cases[] = {{{0.3, 0.82, 0.95, 4}, "must be below 0.7"},
                                                       {{0.3, 0.5, 0.5, 4}, "Hurst"},
                                                       {{0.3, 0.8, NAN, 4}, "correlation"},
                                                       {{0.3, 0.8, 0.5, 0}, "decades"},
                                                       {{-1, 0.8, 0.5, 4}, "rate"}};
  for (const auto& bad : cases) expect_refusal([&] { (void)fit_self_similar(bad.first); }, bad.second);
}

}  // namespace
}  // namespace switchbench::analytic
