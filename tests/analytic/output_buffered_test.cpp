#include <cmath>
#include <numeric>
#include <stdexcept>

#include <gtest/gtest.h>

#include <switchbench/analytic/output_buffered.hpp>

namespace switchbench::analytic::output_buffered {
namespace {

void expect_same(const Distribution& actual, const Distribution& expected) {
  for (std::size_t k = 0; expected.tail(k) > 1e-15; ++k) {
    ASSERT_NEAR(actual.tail(k) / expected.tail(k), 1, 1e-3) << "beyond " << k;
  }
  EXPECT_NEAR(actual.mean(), expected.mean(), 1e-10);
}

TEST(OutputBuffered, MatchesReferenceValuesFromAnIndependentSolver) {
  struct Reference {
    Switch fabric;
    double occupancy, delay, work, paper_work;
  };
  for (const Reference& reference : {Reference{{8, 0.5, 1, 0.9}, 0.8984375, 1.796875, 0.998264, 0.998264},
                                     Reference{{8, 0.45, 2, 0.5}, 1.056728, 2.348285, 2.113456, 1.704885},
                                     Reference{{8, 0.8, 4, 0.25}, 5.122138, 6.402673, 20.48855, 15.07894}}) {
    const Result result = solve(reference.fabric);
    ASSERT_EQ(result.status, Status::solved);
    EXPECT_NEAR(result.mean_occupancy / reference.occupancy, 1, 1e-6);
    EXPECT_NEAR(result.mean_delay / reference.delay, 1, 1e-6);
    EXPECT_NEAR(result.unfinished_work.mean() / reference.work, 1, 1e-6);
    EXPECT_NEAR(solve_paper(reference.fabric).unfinished_work.mean() / reference.paper_work, 1, 1e-6);
  }
}

TEST(OutputBuffered, DelayVarianceOfTwoChannelsMatchesAnIndependentSimulator) {
  EXPECT_NEAR(solve({8, 0.45, 2, 0.5}).delay.variance(), 2.82, 0.015);
}

TEST(OutputBuffered, MeanOccupancyFollowsEquation24UpToALargeSwitchNearSaturation) {
  for (const Switch& fabric :
       {Switch{2, 0.3, 1, 0.4}, Switch{1024, 0.999, 1, 1}, Switch{1024, 0.49, 1, 0.5}}) {
    const double r = fabric.load;
    const auto n = static_cast<double>(fabric.ports);
    const double expected =
        (r * r * (n - 1) / n + 2 * r - 2 * r * r) / (2 * (fabric.service_probability - r));
    EXPECT_NEAR(solve(fabric).mean_occupancy / expected, 1, 1e-9);
  }
}

TEST(OutputBuffered, OnePortHasAGeometricDelayFarIntoTheTail) {
  const Distribution delay = solve({1, 0.3, 1, 0.5}).delay;
  const double ratio = 0.5 / 0.7;
  EXPECT_NEAR(delay.tail(100) / std::pow(ratio, 100), 1, 1e-4);
  EXPECT_NEAR(delay.variance(), ratio / (1 - ratio) / (1 - ratio), 1e-10);
  EXPECT_EQ(delay.quantile(0.99), 14U);
  EXPECT_EQ(delay.tail_quantile(1e-15), 103U);
}

TEST(OutputBuffered, PapersFormsAreExactForOneChannel) {
  const Result exact = solve({8, 0.6, 1, 0.7});
  const PaperResult paper = solve_paper({8, 0.6, 1, 0.7});
  expect_same(paper.unfinished_work, exact.unfinished_work);
  expect_same(paper.queueing_time, exact.queueing_time);
  expect_same(paper.waiting_time, exact.delay);
}

TEST(OutputBuffered, DelayAndOccupancyObeyLittlesLawWithAndWithoutLoss) {
  for (const Switch& fabric : {Switch{16, 0.9, 3, 0.31}, Switch{16, 0.9, 3, 0.2, 7}, Switch{5, 1, 8, 0.1, 2},
                               Switch{64, 1, 100, 0.0105}, Switch{1024, 1, 1, 0.5, 5000}}) {
    const Result result = solve(fabric);
    ASSERT_EQ(result.status, Status::solved);
    EXPECT_NEAR(result.throughput * result.mean_delay / result.mean_occupancy, 1, 1e-9);
    const auto& delays = result.delay.probabilities();
    EXPECT_NEAR(std::accumulate(delays.begin(), delays.end(), 0.0), 1, 1e-9);
  }
}

TEST(OutputBuffered, OnePlaceStoresOnePacketOfEachSlotsArrivals) {
  const Result result = solve({4, 0.8, 1, 1, 1});
  EXPECT_NEAR(result.throughput, 1 - std::pow(0.8, 4), 1e-14);
  EXPECT_NEAR(result.mean_delay, 1, 1e-14);
}

TEST(OutputBuffered, TwoPortLossIsThatOfABirthDeathChainHoweverSmall) {
  // What departures leave rises with 1/16 and falls with 9/16; a packet is lost when two arrive at 39.
  const double full = std::pow(1.0 / 9, 39) * 8 / 9;
  EXPECT_NEAR(solve({2, 0.5, 1, 1, 40}).loss / (full / 16 / 0.5), 1, 1e-10);
}

TEST(OutputBuffered, AHugeBufferActsAsAnUnlimitedOne) {
  EXPECT_NEAR(solve({8, 0.5, 1, 0.9, 1'000'000'000}).mean_delay, 1.796875, 1e-12);
}

TEST(OutputBuffered, UnequalInputsFollowTheBatchArrivalFormula) {
  const double pairs = 2 * (0.5 * 0.2 + 0.5 * 0.1 + 0.2 * 0.1);
  EXPECT_NEAR(solve(Port{arrivals_from({0.5, 0.2, 0, 0.1})}).mean_delay, 1 + pairs / (2 * 0.8 * 0.2), 1e-12);
}

TEST(OutputBuffered, FixedBatchesQueueBehindThemselves) {
  const Result result = solve(Port{{0, 0, 0, 1}, 1, 1, 4});
  EXPECT_NEAR(result.loss, 2.0 / 3, 1e-14);
  EXPECT_NEAR(result.mean_delay, 4, 1e-14);
}

TEST(OutputBuffered, APacketThatNeverQueuesTakesOneServiceTime) {
  EXPECT_NEAR(solve({8, 0, 2, 0.25}).mean_delay, 4, 1e-12);
  EXPECT_EQ(solve({1, 1}).mean_delay, 1);
  EXPECT_EQ(solve_paper({1, 1}).waiting_time.mean(), 1);
}

TEST(OutputBuffered, SaysWhenThereIsNoAnswer) {
  EXPECT_EQ(solve({8, 0.9, 1, 0.9}).status, Status::unstable);
  EXPECT_EQ(solve_paper({8, 1}).status, Status::unstable);
  EXPECT_EQ(solve({8, 1e-10, 1, 1e-9}).status, Status::too_large);
}

TEST(OutputBuffered, RefusesArgumentsOutsideTheModel) {
  for (const Switch& fabric : {Switch{0, 0.5}, Switch{8, 1.5}, Switch{8, std::nan("")}, Switch{8, 0.5, 0},
                               Switch{8, 0.5, 1, 0}, Switch{8, 0.5, 1, 1, 0}}) {
    EXPECT_THROW((void)solve(fabric), std::invalid_argument);
  }
  EXPECT_THROW((void)solve(Port{{0.5, 0.4}}), std::invalid_argument);
  EXPECT_THROW((void)solve_paper({8, 0.5, 1, 1, 4}), std::invalid_argument);
}

}  // namespace
}  // namespace switchbench::analytic::output_buffered
