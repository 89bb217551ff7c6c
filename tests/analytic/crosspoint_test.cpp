#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include <gtest/gtest.h>

#include <switchbench/analytic/crosspoint.hpp>

namespace switchbench::analytic::crosspoint {
namespace {

TEST(Crosspoint, DeliveredFractionMatchesReferenceValuesFromAnIndependentSolver) {
  EXPECT_NEAR(1 - solve({2, 2, 0.9, 4}).loss, 0.832189, 1e-6);
  EXPECT_NEAR(1 - solve({8, 8, 0.9, 8}).loss, 0.853654, 1e-6);
  EXPECT_NEAR(1 - solve({32, 8, 0.9, 8}).loss, 0.857961, 1e-6);
  EXPECT_NEAR(solve({8, 64, 1, 8}).throughput, 0.983000, 1e-6);
}

TEST(Crosspoint, DelayOfShallowBuffersIsCloseToAnIndependentSimulator) {
  EXPECT_NEAR(solve({2, 2, 0.9, 4}).mean_delay / 2.127, 1, 0.015);
  EXPECT_NEAR(solve({8, 8, 0.9, 8}).mean_delay / 9.68, 1, 0.015);
  EXPECT_NEAR(solve({32, 8, 0.9, 8}).mean_delay / 11.63, 1, 0.015);
}

TEST(Crosspoint, OneCellBuffersMatchReferenceValuesFromAnIndependentSolver) {
  EXPECT_NEAR(solve_one_cell(2, 1).throughput, 5.0 / 6, 1e-14);
  // None, one and two buffers are occupied with 1/6, 1/2 and 1/3.
  EXPECT_NEAR(solve_one_cell(2, 1).mean_delay, 7.0 / 5, 1e-14);
  EXPECT_NEAR(solve_one_cell(4, 1).throughput, 0.835461, 1e-6);
}

TEST(Crosspoint, ChainWithBurstsOfOneIsExactForOneCellBuffers) {
  for (const Switch& fabric :
       {Switch{2, 1, 1}, Switch{7, 1, 0.6}, Switch{200, 1, 0.95}, Switch{16, 1, 1e-5}}) {
    const Result chain = solve(fabric);
    const Result exact = solve_one_cell(fabric.ports, fabric.load);
    ASSERT_EQ(chain.status, Status::solved);
    EXPECT_NEAR(chain.loss / exact.loss, 1, 1e-6);
    EXPECT_NEAR(chain.mean_delay / exact.mean_delay, 1, 1e-8);
  }
}

TEST(Crosspoint, DeepBuffersAtLightLoadDelayCellsAsAnOutputQueueDoes) {
  const Result result = solve({8, 1'000'000'000, 0.3});
  ASSERT_EQ(result.status, Status::solved);
  EXPECT_EQ(result.loss, 0);
  EXPECT_NEAR(result.mean_delay, 1 + 7.0 / 8 * 0.3 / (2 * 0.7), 2e-3);
}

TEST(Crosspoint, LossFallsWithDepthAndRisesWithBurstLength) {
  const double loss = solve({32, 64, 0.9, 8}).loss;
  EXPECT_GT(loss, 0);
  EXPECT_LT(loss, solve({32, 32, 0.9, 8}).loss);
  EXPECT_LT(loss, solve({32, 64, 0.9, 16}).loss);
}

/// Steps the two buffers of a 2-port switch's output until they settle.
double loss_of_two_buffers(std::size_t depth, double load) {
  using Grid = std::vector<std::vector<double>>;
  const Grid empty(depth + 1, std::vector<double>(depth + 1));
  Grid now = empty;
  now[0][0] = 1;
  double loss = 0;
  for (int slot = 0; slot < 5000; ++slot) {
    Grid next = empty;
    loss = 0;
    const auto arrive = [&](std::size_t a, std::size_t b, double chance) {
      if (a == depth) loss += chance;
      for (const std::size_t i : {0U, 1U})
        for (const std::size_t j : {0U, 1U})
          next[std::min(a + i, depth)][std::min(b + j, depth)] +=
              chance * (i == 1 ? load / 2 : 1 - load / 2) * (j == 1 ? load / 2 : 1 - load / 2);
    };
    arrive(0, 0, now[0][0]);
    for (std::size_t a = 0; a <= depth; ++a) {
      for (std::size_t b = 0; b <= depth; ++b) {
        if (a > 0) arrive(a - 1, b, now[a][b] / (b > 0 ? 2 : 1));
        if (b > 0) arrive(a, b - 1, now[a][b] / (a > 0 ? 2 : 1));
      }
    }
    now = next;
  }
  return loss;
}

TEST(Crosspoint, TheRefinedModelIsExactForTwoPorts) {
  for (const std::size_t depth : {2U, 7U, 20U})
    EXPECT_NEAR(solve_refined(2, depth, 0.8).loss / loss_of_two_buffers(depth, 0.8), 1, 1e-8) << depth;
}

TEST(Crosspoint, TheRefinedModelHasTheOutputQueuesDelayWhereBuffersAreDeep) {
  EXPECT_NEAR(solve_refined(8, 24, 0.9).mean_delay, 1 + (7.0 / 8) * 0.9 / (2 * 0.1), 0.005);
  EXPECT_EQ(solve_refined(32, 500, 0.9).status, Status::too_large);
}

TEST(Crosspoint, NothingWaitsWithOnePortOrNoLoad) {
  for (const Result& result :
       {solve({1, 4, 1, 8}), solve({8, 4, 0, 8}), solve_one_cell(1, 1), solve_one_cell(8, 0)}) {
    EXPECT_EQ(result.status, Status::solved);
    EXPECT_EQ(result.loss, 0);
    EXPECT_EQ(result.mean_delay, 1);
  }
}

TEST(Crosspoint, SaysWhenThereIsNoAnswer) {
  EXPECT_EQ(solve({1024, 400, 0.9, 8}).status, Status::too_large);
  for (const Switch& fabric : {Switch{0, 1, 0.5}, Switch{2, 0, 0.5}, Switch{2, 1, 1.1},
                               Switch{2, 1, 0.5, 0.9}, Switch{2, 1, 0.5, std::nan("")}}) {
    EXPECT_THROW((void)solve(fabric), std::invalid_argument);
  }
}

}  // namespace
}  // namespace switchbench::analytic::crosspoint
