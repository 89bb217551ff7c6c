#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <gtest/gtest.h>

#include <switchbench/analytic/output_buffered.hpp>
#include <switchbench/analytic/shared_memory.hpp>

#include "core/level_chain.hpp"
#include "core/truncation.hpp"
#include "shared_memory/covariance.hpp"
#include "shared_memory/maximum_entropy.hpp"

namespace switchbench::analytic::shared_memory {
namespace {

constexpr Method methods[] = {Method::convolution, Method::reduced_variance, Method::eckberg_hou};

/// From the joint chain itself, with each queue cut at `size` - 1 cells.
double truncated_covariance(const Switch& fabric, std::size_t size) {
  const double share = fabric.load / static_cast<double>(fabric.ports);
  const auto next = [&](std::size_t length, std::size_t arrivals) {
    return std::clamp<std::size_t>(length + arrivals, 1, size) - 1;
  };
  BandedChain chain(size * size, size + 1, fabric.ports * size);
  const Pmf first = binomial(fabric.ports, share);
  for (std::size_t a = 0; a < first.size(); ++a) {
    const Pmf second = binomial(fabric.ports - a, share / (1 - share));
    for (std::size_t b = 0; b < second.size(); ++b) {
      for (std::size_t state = 0; state < size * size; ++state) {
        chain.add(state, next(state / size, a) * size + next(state % size, b), first[a] * second[b]);
      }
    }
  }
  const Vector joint = std::move(chain).stationary();
  double length = 0;
  double product = 0;
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) {
      length += joint[i * size + j] * static_cast<double>(i);
      product += joint[i * size + j] * static_cast<double>(i * j);
    }
  }
  return product - length * length;
}

TEST(SharedMemory, OverflowMatchesReferenceValuesFromAnIndependentSolver) {
  EXPECT_NEAR(solve({16, 0.8}, Method::convolution).occupancy.tail(46), 1.094852e-2, 1e-8);
  EXPECT_NEAR(solve({16, 0.8}, Method::reduced_variance).occupancy.tail(46), 7.86051e-4, 1e-9);
  EXPECT_NEAR(solve({16, 0.8}, Method::eckberg_hou).occupancy.tail(46), 1.65529e-3, 2e-8);
  EXPECT_NEAR(queue_covariance({16, 0.8}), -0.140222, 1e-6);
}

TEST(SharedMemory, LeastSizesMatchReferenceValuesFromAnIndependentSolver) {
  const auto sizes = [](const Switch& fabric) {
    std::vector<std::size_t> result;
    for (const Method method : methods) result.push_back(solve(fabric, method).occupancy.tail_quantile(1e-6));
    return result;
  };
  EXPECT_EQ(sizes({16, 0.8}), (std::vector<std::size_t>{81, 66, 66}));
  EXPECT_EQ(sizes({8, 0.9}), (std::vector<std::size_t>{118, 88, 86}));
}

TEST(SharedMemory, OnlyReducedVarianceMissesTheMean) {
  EXPECT_NEAR(solve({16, 0.8}, Method::convolution).occupancy.mean(), 24, 1e-10);
  EXPECT_NEAR(solve({16, 0.8}, Method::convolution).mean_delay, 2.875, 1e-12);
  EXPECT_NEAR(solve({16, 0.8}, Method::eckberg_hou).mean_occupancy, 24, 1e-10);
  EXPECT_NEAR(solve({16, 0.8}, Method::reduced_variance).occupancy.mean(), 19.2, 1e-10);
}

TEST(SharedMemory, ConvolutionKeepsItsFarTail) {
  const Pmf queue = reduced_by(output_buffered::solve({8, 0.8, 1, 1, 300}).occupancy.probabilities(), 1);
  const Distribution expected(convolution_power(queue, 8, 300));
  const std::size_t size = expected.tail_quantile(1e-15);
  EXPECT_NEAR(solve({8, 0.8}, Method::convolution).occupancy.tail(size) / expected.tail(size), 1, 1e-4);
}

TEST(SharedMemory, MaximumEntropyArrivalsHaveTheirMomentsAndAQuadraticExponent) {
  for (const Switch& fabric : {Switch{3, 0.999}, Switch{16, 1e-6}, Switch{1024, 0.9}}) {
    const Pmf a = reduced_variance_arrivals(fabric);
    EXPECT_NEAR(mean(a) / fabric.load, 1, 1e-12);
    EXPECT_NEAR(variance(a) / fabric.load, 1 - fabric.load / std::sqrt(fabric.ports), 1e-12);
    EXPECT_NEAR(a[3] * std::pow(a[1] / a[2], 3) / a[0], 1, 1e-9);
  }
}

TEST(SharedMemory, CovarianceIsThatOfTheJointChain) {
  for (const Switch& fabric : {Switch{2, 0.85}, Switch{3, 0.75}, Switch{6, 0.6}, Switch{5, 0.05}}) {
    EXPECT_NEAR(queue_covariance(fabric) / truncated_covariance(fabric, 40), 1, 1e-6) << fabric.ports;
  }
}

TEST(SharedMemory, CovarianceScalesAsBrownianQueuesDoNearSaturation) {
  for (const std::size_t ports : {2U, 64U, 1024U}) {
    const auto scaled = [&](double idle) { return queue_covariance({ports, 1 - idle}) * idle * idle; };
    EXPECT_NEAR(scaled(1e-4) / scaled(1e-3), 1, 0.01) << ports;
  }
}

TEST(SharedMemory, LargeSwitchesHaveTheVarianceOfTheirFormula) {
  for (const Switch& fabric : {Switch{64, 0.95}, Switch{1024, 0.99}}) {
    for (const Method method : methods) {
      const Result result = solve(fabric, method);
      ASSERT_EQ(result.status, Status::solved);
      EXPECT_NEAR(result.occupancy.variance() / result.occupancy_variance, 1, 1e-4);
    }
  }
}

TEST(SharedMemory, NothingIsStoredWithOnePortOrNoLoad) {
  for (const Method method : methods) {
    for (const Switch& fabric : {Switch{1, 1}, Switch{8, 0}, Switch{8, 1e-12}}) {
      EXPECT_NEAR(solve(fabric, method).mean_delay, 1, 1e-11);
      EXPECT_LT(solve(fabric, method).occupancy.tail(1), 1e-18);
    }
  }
}

TEST(SharedMemory, SaysWhenThereIsNoAnswer) {
  EXPECT_EQ(solve({8, 1}, Method::convolution).status, Status::unstable);
  EXPECT_EQ(solve({8, 1 - 1e-9}, Method::eckberg_hou).status, Status::too_large);
  EXPECT_THROW((void)solve({0, 0.5}, Method::convolution), std::invalid_argument);
  EXPECT_THROW((void)solve({8, -0.1}, Method::convolution), std::invalid_argument);
}

/// Reference values from an independent simulator, each good to 8% or better.
struct Simulated {
  Switch fabric;
  std::size_t size;
  double overflow;
  double loss;
};
constexpr Simulated simulated[] = {
    {{16, 0.8}, 46, 1.26e-3, 5.7e-5},  {{8, 0.3}, 6, 4.59e-6, 1.70e-6},   {{8, 0.7}, 14, 4.67e-3, 4.26e-4},
    {{8, 0.9}, 71, 1.58e-4, 4.42e-6},  {{16, 0.5}, 16, 7.87e-6, 9.28e-7}, {{16, 0.95}, 216, 2.78e-3, 3.18e-5},
    {{32, 0.5}, 16, 5.46e-3, 4.12e-4}, {{32, 0.8}, 87, 1.69e-4, 5.67e-6}, {{32, 0.9}, 181, 2.65e-3, 3.77e-5}};

TEST(RefinedSharedMemory, OverflowAndLossAreCloseToAnIndependentSimulator) {
  for (const auto& [fabric, size, overflow, loss] : simulated) {
    SCOPED_TRACE(testing::Message() << fabric.ports << " ports, load " << fabric.load);
    EXPECT_LT(std::abs(std::log(solve(fabric, Method::refined).occupancy.tail(size) / overflow)),
              std::log(1.3));
    const FiniteResult finite = solve_finite(fabric, size);
    EXPECT_LT(std::abs(std::log(finite.loss / loss)), std::log(1.5));
    EXPECT_TRUE(finite.seldom_full);
  }
}

TEST(RefinedSharedMemory, OccupancyHasTheExactMoments) {
  const Distribution occupancy = solve({16, 0.8}, Method::refined).occupancy;
  EXPECT_NEAR(occupancy.mean(), 24, 1e-6);
  EXPECT_NEAR(occupancy.variance(), 16 * 4.45 - 16 * 15 * 0.140222, 2e-4);
  for (const Switch& fabric : {Switch{3, 0.2}, Switch{23, 0.95}, Switch{200, 0.99}}) {
    const Result result = solve(fabric, Method::refined);
    EXPECT_NEAR(result.occupancy.mean() / result.mean_occupancy, 1, 1e-3);
    EXPECT_NEAR(result.occupancy.variance() / result.occupancy_variance, 1, 1e-3);
  }
}

TEST(RefinedSharedMemory, FarTailFallsAsOneQueuesDoes) {
  const Distribution memory = solve({4, 0.8}, Method::refined).occupancy;
  const Distribution queue = output_buffered::solve({4, 0.8}).occupancy;
  const std::size_t size = memory.tail_quantile(1e-15);
  EXPECT_NEAR(memory.tail(size + 1) / memory.tail(size), queue.tail(31) / queue.tail(30), 1e-3);
}

TEST(RefinedSharedMemory, LossFallsFromThatOfNoMemoryToNothing) {
  double previous = solve_finite({8, 0.8}, 0).loss;
  EXPECT_NEAR(previous, 1 - (1 - std::pow(0.9, 8)) / 0.8, 1e-14);
  for (std::size_t size = 1; size < 120; ++size) {
    const double loss = solve_finite({8, 0.8}, size).loss;
    EXPECT_LE(loss, previous) << size;
    previous = loss;
  }
  EXPECT_EQ(previous, 0);
  EXPECT_FALSE(solve_finite({8, 0.8}, 5).seldom_full);
}

TEST(RefinedSharedMemory, LeastSizeIsTheFirstThatMeetsTheLoss) {
  // The simulator loses 1.07e-6 with 57 cells.
  const FiniteResult least = least_size({16, 0.8}, 1e-6);
  EXPECT_EQ(least.size, 58U);
  EXPECT_LE(least.loss, 1e-6);
  EXPECT_GT(solve_finite({16, 0.8}, least.size - 1).loss, 1e-6);
  EXPECT_EQ(least_size({16, 0.8}, 0.5).size, 0U);
  EXPECT_EQ(least_size({1, 1}, 1e-9).size, 0U);
}

TEST(RefinedSharedMemory, SaysWhenThereIsNoAnswer) {
  EXPECT_EQ(solve_finite({8, 1}, 100).status, Status::unstable);
  EXPECT_EQ(least_size({8, 0.9999}, 1e-6).status, Status::too_large);
  EXPECT_THROW((void)least_size({8, 0.5}, 0), std::invalid_argument);
  EXPECT_THROW((void)solve_finite({8, 2}, 10), std::invalid_argument);
}

}  // namespace
}  // namespace switchbench::analytic::shared_memory
