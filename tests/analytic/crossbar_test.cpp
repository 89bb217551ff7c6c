#include <cmath>

#include <gtest/gtest.h>

#include <switchbench/analytic/crossbar.hpp>

#include "refusal.hpp"

// Decimal constants are reference values from an independent solver or simulator, unless a table is named.
namespace switchbench::analytic::crossbar {
namespace {

using Rows = std::vector<std::vector<double>>;

Switch hot_switch(std::size_t ports, double factor, std::size_t speedup = 1) {
  return {ports, ports, speedup, {hotspot_routing(ports, factor)}};
}

Switch diagonal_switch(std::size_t ports) {
  Rows routing(ports, std::vector<double>(ports));
  for (std::size_t i = 0; i < ports; ++i) {
    routing[i][i] = 2.0 / 3;
    routing[i][(i + 1) % ports] = 1.0 / 3;
  }
  return {ports, ports, 1, routing};
}

Switch buffered(Switch fabric, std::size_t buffer) {
  fabric.buffer = buffer;
  return fabric;
}

std::vector<Mmpp> self_similar(double load, double hurst, double correlation) {
  return {to_mmpp(fit_self_similar({load, hurst, correlation, 4}))};
}

TEST(CrossbarPaper, ReproducesPoissonDelays) {
  const struct {
    Switch fabric;
    double load, delay, blocking;
  } cases[] = {{{8, 8}, 0.4, 4.939010, 0.661842},
               {{16, 16, 2}, 0.7, 5.454858, 0.139601},
               {hot_switch(16, 2), 0.3, 2.771333, 0.499593}};
  for (const auto& reference : cases) {
    const Result result = solve(reference.fabric, reference.load);
    EXPECT_NEAR(result.overall.delay.mean, reference.delay, 1e-6);
    EXPECT_NEAR(result.inputs.back().blocking.mean, reference.blocking, 1e-6);
    EXPECT_FALSE(result.exact);
  }
}

TEST(CrossbarPaper, ReproducesTableOne) {
  const std::pair<std::size_t, std::vector<double>> table[] = {{4, {0.8670, 0.9795, 1.0000}},
                                                               {8, {0.8304, 0.9616, 0.9934}},
                                                               {16, {0.8284, 0.9611, 0.9934}},
                                                               {32, {0.8284, 0.9611, 0.9934}},
                                                               {256, {0.8284, 0.9611, 0.9934}}};
  for (const auto& [ports, row] : table) {
    for (std::size_t speedup = 2; speedup <= 4; ++speedup) {
      EXPECT_NEAR(maximum_throughput({ports, ports, speedup}), row[speedup - 2], 2e-4);
    }
  }
}

TEST(CrossbarPaper, ReproducesSelfSimilarDelays) {
  const Moments august = solve({8, 8}, self_similar(0.3, 0.82, 0.582)).overall.delay;
  EXPECT_NEAR(august.mean, 4742.612, 1e-3);
  EXPECT_NEAR(august.second, 1.915741e8, 100);
  const Moments october = solve({8, 8}, self_similar(0.1, 0.92, 0.356)).overall.delay;
  EXPECT_NEAR(october.mean, 594.3781, 1e-4);
  EXPECT_NEAR(october.second, 1.681580e6, 1);
}

TEST(CrossbarPaper, ALargeSwitchHasAnExponentialHeadTime) {
  const Figures large = solve({1024, 1024}, 0.4).overall;
  EXPECT_NEAR(large.delay.mean, 5, 1e-9);
  EXPECT_NEAR(large.delay.second, 50, 1e-8);
  EXPECT_NEAR(large.blocking.second, 0.4 * 2 / 0.36, 1e-9);
  EXPECT_NEAR(maximum_throughput({1024, 1024}), 0.5, 1e-9);
}

TEST(CrossbarPaper, OneInputIsExactlyAQueueWithHyperexponentialService) {
  const Result result = solve({1, 2, 1, {{0.25, 0.75}}, {0.5, 3}}, 1.0);
  const double second = 0.25 * 8 + 0.75 * 2 / 9;
  EXPECT_TRUE(result.exact);
  EXPECT_NEAR(result.overall.delay.mean, 0.75 + second / (2 * 0.25), 1e-10);
  EXPECT_EQ(result.overall.blocking.mean, 0);
}

TEST(CrossbarPaper, ModulatedAndBufferedSolversAgreeWithTheMomentFormulas) {
  const Switch fabric{3, 2, 2, {{0.5, 0.5}, {0.9, 0.1}, {0, 1}}, {1, 2.5}};
  std::vector<Mmpp> poisson;
  std::vector<Mmpp> modulated;
  for (const double load : {0.2, 0.4, 0.7}) {
    poisson.push_back(poisson_process(load));
    modulated.push_back({{{-1, 1}, {2, -2}}, {load, load}});
  }
  const Result expected = solve(fabric, poisson);
  for (const Result& result : {solve(fabric, modulated), solve(buffered(fabric, 50), poisson)}) {
    double by_packet = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      EXPECT_NEAR(result.inputs[i].delay.mean, expected.inputs[i].delay.mean, 1e-8);
      EXPECT_NEAR(result.inputs[i].delay.second, expected.inputs[i].delay.second, 1e-7);
      by_packet += result.inputs[i].delay.mean * poisson[i].rates[0] / 1.3;
    }
    EXPECT_NEAR(result.overall.delay.mean, by_packet, 1e-10);
  }
}

TEST(CrossbarPaper, LostPacketsDoNotContend) {
  // In a large switch a head stays 1 / (1 - c) at carried load c, so one place carries c = 1 / (1 + that).
  const Figures result = solve(buffered({256, 256}, 1), 1.0).overall;
  const double carried = (3 - std::sqrt(5)) / 2;
  EXPECT_NEAR(result.throughput, carried, 1e-7);
  EXPECT_NEAR(result.loss, 1 - carried, 1e-7);
  EXPECT_NEAR(result.delay.mean, 1 / (1 - carried), 1e-7);
}

TEST(CrossbarPaper, OverloadedBuffersCarryTheMaximumThroughput) {
  for (const Switch& fabric : {Switch{8, 8}, hot_switch(32, 20), Switch{16, 2}, diagonal_switch(8)}) {
    const Result result = solve(buffered(fabric, 20), 2.0);
    ASSERT_EQ(result.status, Status::solved);
    EXPECT_NEAR(result.overall.throughput, maximum_throughput(fabric), 1e-6);
  }
}

TEST(CrossbarPaper, ShallowBuffersBeforeAnOverloadedOutputFillItExactly) {
  const Switch fabric = buffered(hot_switch(128, 40), 2);
  const Result result = solve(fabric, 1.0);
  ASSERT_EQ(result.status, Status::solved);
  EXPECT_NEAR(128 * result.overall.throughput * fabric.routing[0][0], 1, 1e-8);
}

TEST(CrossbarPaper, IsUnstableJustAboveItsMaximumThroughput) {
  for (const Switch& fabric : {Switch{8, 8}, Switch{8, 1}, Switch{3, 9}, hot_switch(16, 4, 2)}) {
    const double limit = maximum_throughput(fabric);
    EXPECT_EQ(solve(fabric, 0.999 * limit).status, Status::solved);
    for (const double excess : {1.001, 50.0}) {
      const Result result = solve(fabric, excess * limit);
      EXPECT_EQ(result.status, Status::unstable);
      EXPECT_EQ(result.inputs.at(0).delay.mean, 0);
    }
  }
  EXPECT_NEAR(maximum_throughput(hot_switch(16, 4, 2)), 19.0 / 64, 1e-12);  // The hot line is full.
  EXPECT_NEAR(maximum_throughput({2, 2, 2}, {3, 1}), 2.0 / 3, 1e-9);
}

TEST(CrossbarPaper, AnIdleSwitchOnlyTakesTheCrossingTime) {
  EXPECT_DOUBLE_EQ(solve({4, 4}, 0.0).overall.delay.mean, 1);
  EXPECT_DOUBLE_EQ(solve(buffered({4, 4}, 2), 0.0).overall.delay.mean, 1);
}

TEST(CrossbarPaper, InvalidSwitchesAreRefusedWithTheCause) {
  const std::pair<Switch, std::string> cases[] = {{{0, 2}, "0 x 2"},
                                                  {{2, 2, 0}, "speed-up"},
                                                  {{2, 2, 1, {{1, 0}, {0.5, 0.4}}}, "row 1 sums to 0.9"},
                                                  {{2, 2, 1, {{1.5, -0.5}}}, "row 0, column 1"},
                                                  {{2, 2, 1, {{1.0}}}, "row 0 has 1 entries"},
                                                  {{3, 2, 1, {{1, 0}, {1, 0}}}, "2 rows"},
                                                  {{2, 2, 1, {}, {1, 0}}, "output 1"},
                                                  {buffered({2, 2}, 0), "buffer"}};
  for (const auto& bad : cases) expect_refusal([&] { return solve(bad.first, 0.1); }, bad.second);
  expect_refusal([] { return solve({2, 2}, NAN); }, "load");
  expect_refusal([] { return solve({2, 2}, std::vector<Mmpp>{}); }, "0 arrival processes");
}

TEST(CrossbarSaturation, UniformTrafficCarriesOutputsOverPortsLessOne) {
  for (const auto& [m, n] : {std::pair{1U, 1U}, {8U, 8U}, {3U, 17U}, {40U, 2U}, {1024U, 1024U}}) {
    EXPECT_NEAR(saturation({m, n}).stable_load.value(), n / (m + n - 1.0), 1e-10);
  }
}

TEST(CrossbarSaturation, SpeedupReproducesTheReference) {
  EXPECT_NEAR(saturation({8, 8, 2}).throughput, 0.8711, 1e-4);
}

TEST(CrossbarSaturation, TwoHeadsFollowTheirClosedForm) {
  // Demands 3/4 and 1/8: the constants are their sum, and the sum of their products of degree two.
  const Saturation result = saturation({2, 2, 1, {{0.75, 0.25}}, {1, 2}});
  EXPECT_NEAR(2 * result.throughput, 0.875 / (0.75 * 0.75 + 0.75 * 0.125 + 0.125 * 0.125), 1e-12);
}

TEST(CrossbarSaturation, ALineLimitsWhatSpeedupCarries) {
  const Saturation result = saturation({4, 2, 4, {{0.875, 0.125}}});
  EXPECT_NEAR(result.throughput, 1, 1e-12);
  EXPECT_NEAR(result.delivered, 1.5 / 4, 1e-12);
  EXPECT_NEAR(result.stable_load.value(), 1 / 3.5, 1e-12);
}

TEST(CrossbarSaturation, NearlyEqualRowsGiveWhatEqualRowsDo) {
  Switch fabric{6, 3, 2, Rows(6, {0.5, 0.3, 0.2}), {1, 2, 0.5}};
  const double equal = saturation(fabric).throughput;
  fabric.routing[0] = {0.5 + 1e-12, 0.3 - 1e-12, 0.2};
  EXPECT_NEAR(saturation(fabric).throughput, equal, 1e-10);
}

TEST(CrossbarSaturation, InputsWithDifferentRoutingSaturateApart) {
  const Saturation result = saturation({3, 2, 1, {{1, 0}, {1, 0}, {0, 1}}});
  EXPECT_NEAR(result.inputs[0], 0.5, 1e-12);
  EXPECT_NEAR(result.inputs[2], 1, 1e-12);
  EXPECT_FALSE(result.stable_load);
}

TEST(CrossbarSaturation, SparseRoutingIsSolvedAtAnySizeAndDenseIsNot) {
  // Two heads meet with weight 2 * 4/9 and miss each other with weight 5/9.
  EXPECT_NEAR(saturation(diagonal_switch(2)).throughput, 9.0 / 13, 1e-12);
  EXPECT_NEAR(saturation(diagonal_switch(100)).stable_load.value(),
              saturation(diagonal_switch(12)).throughput, 1e-6);
  Switch dense{80, 80, 1, Rows(80, hotspot_routing(80, 1))};
  dense.routing[0] = hotspot_routing(80, 2);
  EXPECT_EQ(saturation(dense).status, Status::too_large);
}

TEST(CrossbarRefined, IsWithinFivePercentOfSimulation) {
  const struct {
    Switch fabric;
    double load, delay, blocking;
  } cases[] = {{{8, 8}, 0.4, 4.016, 0.533},
               {{16, 16, 2}, 0.7, 4.913, 0.113},
               {hot_switch(16, 2), 0.3, 2.604, 0.447},
               {{4, 4}, 0.5143, 10.00, 0.615},
               {hot_switch(16, 4), 0.2670, 7.65, 1.147}};
  for (const auto& simulated : cases) {
    const MeanDelay result = refined_delay(simulated.fabric, simulated.load).value();
    EXPECT_NEAR(result.delay / simulated.delay, 1, 0.05);
    EXPECT_NEAR(result.blocking / simulated.blocking, 1, 0.05);
    EXPECT_FALSE(result.exact);
  }
}

TEST(CrossbarRefined, OneOutputIsOneQueue) {
  for (const double load : {0.0, 1e-20, 0.1, 0.24}) {
    EXPECT_NEAR(refined_delay({8, 3, 1, {{0, 1, 0}}, {1, 2, 1}}, load)->delay * (2 - 8 * load), 1, 1e-9);
  }
}

TEST(CrossbarRefined, MeetsThePaperInALargeSwitch) {
  Switch fabric{512, 512, 2};
  for (std::size_t j = 0; j < 512; ++j) fabric.output_rates.push_back(1 + static_cast<double>(j % 3));
  const Figures limit = solve(fabric, 0.7).overall;
  EXPECT_NEAR(refined_delay(fabric, 0.7)->delay / limit.delay.mean, 1, 0.005);
  EXPECT_NEAR(refined_delay(fabric, 0.7)->blocking / limit.blocking.mean, 1, 0.02);
}

TEST(CrossbarRefined, IsStableUpToTheTrueSaturation) {
  for (const Switch& fabric :
       {Switch{8, 8}, Switch{8, 8, 2}, hot_switch(8, 4), hot_switch(8, 4, 2), Switch{1, 4}}) {
    const double limit = saturation(fabric).stable_load.value();
    EXPECT_EQ(refined_delay(fabric, 0.99 * limit)->status, Status::solved);
    EXPECT_EQ(refined_delay(fabric, limit)->status, Status::unstable);
  }
}

TEST(CrossbarRefined, DeclinesWhatItDoesNotModel) {
  EXPECT_FALSE(refined_delay(diagonal_switch(4), 0.1));
  EXPECT_FALSE(refined_delay(buffered({4, 4}, 8), 0.1));
}

TEST(CrossbarSlotted, FifoSaturationReproducesTheReference) {
  for (const auto& [ports, expected] :
       {std::pair{1U, 1.0}, {2U, 0.750}, {4U, 0.655}, {8U, 0.618}, {32U, 0.593}}) {
    const SlottedSaturation result = slotted_fifo_saturation({ports, ports});
    EXPECT_NEAR(result.throughput, expected, 1e-3);
    EXPECT_EQ(result.exact, ports <= 16);
  }
  EXPECT_NEAR(slotted_fifo_saturation({1'000'000, 1'000'000}).throughput, 2 - std::sqrt(2), 1e-6);
}

TEST(CrossbarSlotted, TwoInputsOrTwoOutputsFollowTheirClosedForms) {
  EXPECT_NEAR(slotted_fifo_saturation({2, 50}).throughput, (2 - 1 / 50.0) / 2, 1e-12);
  EXPECT_NEAR(slotted_fifo_saturation({50, 2}).throughput, (2 - 1 / 50.0) / 50, 1e-12);
  EXPECT_NEAR(slotted_fifo_saturation({1000, 2}).throughput * 1000, 2 - 1 / 1000.0, 1e-4);
}

TEST(CrossbarSlotted, TheApproximationContinuesTheExactChain) {
  const auto excess = [](std::size_t ports) {
    return static_cast<double>(ports) *
           (slotted_fifo_saturation({ports, ports}).throughput - 2 + std::sqrt(2));
  };
  EXPECT_NEAR(excess(17), excess(16), 17 * 2e-4);
}

TEST(CrossbarSlotted, FifoDelayIsCloseToSimulation) {
  EXPECT_NEAR(slotted_fifo_delay({8, 8}, 0.5, Order::random).delay, 2.48, 0.05 * 2.48);
  EXPECT_LT(slotted_fifo_delay({8, 8}, 0.5, Order::fcfs).delay,
            slotted_fifo_delay({8, 8}, 0.5, Order::random).delay);
  EXPECT_EQ(slotted_fifo_delay({8, 8}, 0.62, Order::random).status, Status::unstable);
  EXPECT_EQ(slotted_fifo_delay({1, 8}, 1, Order::random).delay, 1);
}

TEST(CrossbarSlotted, OneRoundOfPimMatchesTheInputsThatAreGranted) {
  EXPECT_DOUBLE_EQ(pim_saturation({2, 2}), 0.75);
  EXPECT_DOUBLE_EQ(pim_saturation({4, 1}), 0.25);
  EXPECT_NEAR(pim_saturation({1024, 1024}), 1 - std::exp(-1), 2e-4);
}

}  // namespace
}  // namespace switchbench::analytic::crossbar
