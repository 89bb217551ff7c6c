#include <cmath>

#include <gtest/gtest.h>

#include <switchbench/analytic/single_server.hpp>

#include "refusal.hpp"

namespace switchbench::analytic::single_server {
namespace {

const Mmpp two_states{{{-0.3, 0.3}, {0.1, -0.1}}, {1.3, 0.1}};

// The example in the BuTools manual.
const Queue general{{{{-8, 1, 2}, {0, -6, 4}, {3, 0, -3}}, {{2.5, 0.5, 2}, {1, 0.2, 0.8}, {0, 0, 0}}},
                    {{0.2, 0.7, 0.1}, {{-10, 4, 0}, {5, -7, 2}, {1, 2, -8}}}};

TEST(SingleServer, ReproducesReferenceValuesFromAnIndependentSolver) {
  const Result modulated = solve(two_states);
  EXPECT_NEAR(modulated.delay.mean, 3.410707, 1e-6);
  EXPECT_NEAR(modulated.delay.second, 24.66811, 1e-5);
  EXPECT_NEAR(modulated.occupancy, 0.4 * 3.410707, 1e-6);
  const Result result = solve(general);
  EXPECT_NEAR(result.delay.mean, 1.11351069, 1e-8);
  EXPECT_NEAR(result.delay.second, 2.41132409, 1e-8);
}

TEST(SingleServer, PoissonArrivalsGiveAnExponentialDelay) {
  for (const double load : {0.0, 1e-9, 0.5, 1.9998}) {
    const Result result = solve(poisson_process(load), 2);
    EXPECT_NEAR(result.delay.mean * (2 - load), 1, 1e-6);
    EXPECT_NEAR(result.delay.variance() * (2 - load) * (2 - load), 1, 1e-6);
  }
  EXPECT_EQ(solve(poisson_process(1)).status, Status::unstable);
}

TEST(SingleServer, SlowSourcesApproachTheFluidLimit) {
  // A fluid that rises at 1 or falls at 1, for times of mean 1/(3k) and 1/k, holds 1/(4k) on average, and
  // twice that while it rises.
  for (const double k : {1e-6, 1e-9}) {
    const Result result = solve(Mmpp{{{-3 * k, 3 * k}, {k, -k}}, {2, 0}});
    ASSERT_EQ(result.status, Status::solved);
    EXPECT_NEAR(result.delay.mean * k, 0.5, 1e-4);
  }
}

TEST(SingleServer, SlowSourcesThatNeverOverloadAreAMixtureOfQueues) {
  const Result result = solve(Mmpp{{{-1e-9, 1e-9}, {1e-9, -1e-9}}, {0.75, 0.25}});
  EXPECT_NEAR(result.delay.mean, 0.75 * 4 + 0.25 * 4 / 3, 1e-5);
  EXPECT_NEAR(result.delay.second, 0.75 * 32 + 0.25 * 32 / 9, 1e-4);
}

TEST(SingleServer, FiniteBufferFollowsTheTruncatedGeometricLaw) {
  for (const double load : {0.1, 0.9, 3.0}) {
    for (const std::size_t buffer : {1, 5, 60}) {
      const double empty = (1 - load) / (1 - std::pow(load, buffer + 1));
      double mean = 0;
      double second = 0;
      for (std::size_t k = 1; k <= buffer; ++k) {
        const double found = empty * std::pow(load, k) / (1 - empty);
        mean += found * static_cast<double>(k);
        second += found * static_cast<double>(k * (k + 1));
      }
      const Result result = solve(poisson_process(load), 1, buffer);
      EXPECT_NEAR(result.loss / (empty * std::pow(load, buffer)), 1, 1e-10);
      EXPECT_NEAR(result.throughput, 1 - empty, 1e-12);
      EXPECT_NEAR(result.delay.mean / mean, 1, 1e-10);
      EXPECT_NEAR(result.delay.second / second, 1, 1e-10);
    }
  }
}

TEST(SingleServer, ADeepBufferBehavesAsAnUnlimitedOne) {
  Queue queue = general;
  queue.buffer = 120;
  const Result result = solve(queue);
  EXPECT_NEAR(result.delay.mean, 1.11351069, 1e-8);
  EXPECT_NEAR(result.delay.second, 2.41132409, 1e-8);
  EXPECT_LT(result.loss, 1e-12);
}

TEST(SingleServer, ADeepOverloadedBufferLosesTheExcess) {
  const Result result = solve(two_states, 0.1, 3000);
  EXPECT_NEAR(result.loss, 0.75, 1e-12);
  EXPECT_NEAR(result.occupancy, 2999, 1);
  EXPECT_EQ(solve(two_states, 1, 1'000'000'000).status, Status::too_large);
}

TEST(SingleServer, AServiceThatAlwaysSeesArrivalsKeepsTheBufferFull) {
  PhaseType erlang{std::vector<double>(30), std::vector<std::vector<double>>(30, std::vector<double>(30))};
  erlang.initial[0] = 1;
  for (std::size_t i = 0; i < 30; ++i) {
    erlang.generator[i][i] = -1;
    if (i > 0) erlang.generator[i - 1][i] = 1;
  }
  for (const Map& flood : {Map{{{-100}}, {{100}}}, Map{{{-51, 1}, {1, -151}}, {{50, 0}, {0, 150}}}}) {
    const Result result = solve({flood, erlang, 20});
    EXPECT_NEAR(result.throughput, 1.0 / 30, 1e-10);
    EXPECT_NEAR(result.delay.mean, 600, 0.02);
  }
}

TEST(SingleServer, InvalidQueuesAreRefusedWithTheCause) {
  const Map poisson{{{-1}}, {{1}}};
  const std::pair<Queue, std::string> cases[] = {{{{{{-1}}, {{2}}}, general.service}, "row 0 sums to 1"},
                                                 {{{{{1}}, {{-1}}}, general.service}, "d1: row 0, column 0"},
                                                 {{poisson, {{0.5}, {{-2}}}}, "sum to 0.5"},
                                                 {{poisson, {{1, 0}, {{-1, 1}, {1, -1}}}}, "reducible"},
                                                 {{poisson, {{1}, {{2}}}}, "row 0 sums to 2"},
                                                 {{poisson, general.service, 0}, "buffer"}};
  for (const auto& bad : cases) expect_refusal([&] { return solve(bad.first); }, bad.second);
}

}  // namespace
}  // namespace switchbench::analytic::single_server
