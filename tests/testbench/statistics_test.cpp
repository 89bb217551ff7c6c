#include <cmath>

#include <gtest/gtest.h>

#include <switchbench/models/random.hpp>
#include <switchbench/testbench/scoreboard.hpp>

#include "statistics/estimate.hpp"
#include "statistics/steady_state.hpp"

namespace switchbench::testbench {
namespace {

TEST(Estimate, IsTheTextbookIntervalForEqualBatches) {
  // Batch means 1 to 5: mean 3, standard error sqrt(2.5 / 5), and t = 2.776445 at 4 degrees of freedom.
  const Estimate mean = *estimate({{10, 10}, {10, 20}, {10, 30}, {10, 40}, {10, 50}}, Statistic::mean);
  EXPECT_DOUBLE_EQ(mean.value, 3);
  EXPECT_NEAR(mean.half_width(), 2.776445 * std::sqrt(0.5), 1e-6);
}

TEST(Estimate, HasNoIntervalFromOneBatchAndNoValueFromNoSamples) {
  EXPECT_TRUE(std::isinf(estimate({{10, 10}}, Statistic::mean)->half_width()));
  EXPECT_FALSE(estimate({{0, 0}, {0, 0}}, Statistic::mean));
}

TEST(Estimate, OfOneRareEventReachesThePoissonLimit) {
  std::vector<Sums> batches(32, {1000, 0});
  batches[7].sum = 1;
  EXPECT_GE(estimate(batches, Statistic::frequency)->interval.most, 5.57 / 32000);
}

TEST(Estimate, OfClumpedEventsCoversAtEveryNumberOfEpisodes) {
  // Episodes are a Poisson process, and their sizes geometric with a mean of 20.
  for (const double episodes : {0.3, 1.0, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, 1000.0}) {
    int covered = 0;
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
      models::Random random(seed, 0);
      std::vector<Sums> batches(32, {1e6, 0});
      for (double time = -std::log1p(-random.uniform()); time < episodes;
           time -= std::log1p(-random.uniform())) {
        do {
          batches[static_cast<std::size_t>(32 * time / episodes)].sum += 1;
        } while (random.chance(0.95));
      }
      const Range<double> interval = estimate(batches, Statistic::frequency, 40)->interval;
      const double truth = 20 * episodes / 32e6;
      covered += interval.least <= truth && truth <= interval.most ? 1 : 0;
    }
    EXPECT_GE(covered, 0.92 * 400) << episodes;
  }
}

TEST(Estimate, CoversTheMeanAndVarianceOfCorrelatedSamples) {
  // x' = 0.9 x + u, with u uniform on [0, 1): mean 5, variance (1/12) / (1 - 0.81).
  int means_covered = 0;
  int variances_covered = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    models::Random random(seed, 0);
    std::vector<Sums> batches(32);
    double x = 5;
    for (Sums& batch : batches) {
      for (int step = 0; step < 400; ++step) batch.add(x = 0.9 * x + random.uniform());
    }
    const Estimate mean = *estimate(batches, Statistic::mean);
    const Estimate variance = *estimate(batches, Statistic::variance);
    means_covered += std::abs(mean.value - 5) < mean.half_width() ? 1 : 0;
    variances_covered += std::abs(variance.value - 1 / (12 * 0.19)) < variance.half_width() ? 1 : 0;
  }
  EXPECT_NEAR(means_covered, 285, 12);
  EXPECT_NEAR(variances_covered, 285, 12);
}

TEST(Quantile, OfWholeDelaysIsExact) {
  DelayHistogram histogram;
  for (int repeat = 0; repeat < 100; ++repeat) {
    for (int delay = 1; delay <= 250; ++delay) histogram.add(delay);
  }
  const Estimate p99 = *estimate_quantile(std::vector(32, histogram.counts()), 0.99, true);
  EXPECT_EQ(p99.value, 248);
  EXPECT_EQ(p99.half_width(), 0);
}

/// 128 batches whose mean is `level(batch)` plus noise, with `backlog(batch)` packets in flight.
template <class Level, class Backlog, class Test>
bool holds_for(Level level, Backlog backlog, Test test) {
  Sums totals;
  const std::vector<Metric> metrics = {{"delay", {}, Statistic::mean, [&] { return totals; }}};
  History history(metrics, {});
  models::Random random(3, 0);
  for (std::uint64_t batch = 1; batch <= 128; ++batch) {
    totals.add(level(static_cast<double>(batch)) + random.uniform());
    history.mark(Slots(batch * 100),
                 static_cast<std::uint64_t>(backlog(static_cast<double>(batch)) + 20 * random.uniform()));
  }
  return test(history);
}

TEST(SteadyState, TellsAColdStartSlowWavesAndDivergenceFromNoise) {
  const auto flat = [](double) { return 10.0; };
  const auto settled = [](const History& history) { return has_settled(history, 0); };
  const auto independent = [](const History& history) { return batches_are_independent(history, 0); };
  EXPECT_TRUE(holds_for(flat, flat, settled));
  EXPECT_FALSE(holds_for([](double batch) { return 10 - 5 * std::exp(-batch / 4); }, flat, settled));
  EXPECT_TRUE(holds_for(flat, flat, independent));
  EXPECT_FALSE(holds_for([](double batch) { return 10 + std::sin(batch / 8); }, flat, independent));
  EXPECT_FALSE(holds_for(flat, flat, backlog_diverges));
  EXPECT_TRUE(holds_for(
      flat, [](double batch) { return 30 * batch; }, backlog_diverges));
  EXPECT_FALSE(holds_for(
      flat, [](double batch) { return 5000 * (1 - std::exp(-batch / 60)); }, backlog_diverges));
}

Estimate measured(double value, double standard_error, Statistic statistic = Statistic::mean) {
  Estimate result;
  result.value = value;
  result.standard_error = standard_error;
  result.degrees_of_freedom = 31;
  result.samples = 1e6;
  result.statistic = statistic;
  return result;
}

Verdict verdict_of(const Estimate& estimate, double value, const Trust& trust) {
  return judge(estimate, {"delay", "model", value, trust, {}}, 2e-4);
}

TEST(Judge, HoldsAnExactPredictionToTheWidenedInterval) {
  EXPECT_EQ(verdict_of(measured(2.03, 0.01), 2, Trust::exact()), Verdict::pass);
  EXPECT_EQ(verdict_of(measured(2.06, 0.01), 2, Trust::exact()), Verdict::fail);
  EXPECT_EQ(verdict_of(measured(1.94, 0.01), 2, Trust::exact()), Verdict::fail);
  EXPECT_EQ(verdict_of(measured(2, 0.5), 2, Trust::exact()), Verdict::inconclusive);
}

TEST(Judge, AllowsAnApproximationItsBandOnTheRightSide) {
  const Trust low = Trust::within(-0.2, 0);
  EXPECT_EQ(verdict_of(measured(2.45, 0.001), 2, low), Verdict::pass);
  EXPECT_EQ(verdict_of(measured(2.55, 0.001), 2, low), Verdict::fail);
  EXPECT_EQ(verdict_of(measured(1.95, 0.001), 2, low), Verdict::fail);
  EXPECT_EQ(verdict_of(measured(0.1, 0.001), 2, Trust::upper_bound()), Verdict::pass);
  EXPECT_EQ(verdict_of(measured(2.1, 0.001), 2, Trust::upper_bound()), Verdict::fail);
}

TEST(Judge, FailsOnNoEventsOnlyWhereManyWereDue) {
  const Estimate none = measured(0, 0, Statistic::frequency);
  EXPECT_EQ(verdict_of(none, 1e-9, Trust::exact()), Verdict::inconclusive);
  EXPECT_EQ(verdict_of(none, 1e-3, Trust::exact()), Verdict::fail);
}

TEST(Judge, LetsOnlyTheBestModelFailARun) {
  const std::vector<Check> checks =
      compare_with_theory({{"delay", {}, measured(2, 0.001)}},
                          {{"delay", "paper", 9, Trust::within(-0.3, 0.3), {}},
                           {"delay", "refined", 2.02, Trust::within(-0.05, 0.05), {}}},
                          "");
  ASSERT_EQ(checks.size(), 2U);
  EXPECT_EQ(checks[0].verdict, Verdict::unjudged);
  EXPECT_EQ(checks[1].verdict, Verdict::pass);
}

}  // namespace
}  // namespace switchbench::testbench
