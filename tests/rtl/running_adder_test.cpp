#include <gmock/gmock.h>

#include <switchbench/rtl/running_adder.hpp>

#include "rtl/plain_adder.hpp"
#include "user_rtl.hpp"

namespace switchbench::rtl {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

void expect_plain_behaviour(std::uint32_t inputs, std::uint32_t outputs, const DriverOptions& options = {}) {
  std::mt19937 random(inputs * 2000 + outputs);
  for (int policy = 0; policy < 4; ++policy) {
    const AdderSetup setup{inputs, outputs, policy / 2 == 1, policy % 2 == 1};
    const auto adder = make_running_adder_with(setup, options);
    AdderGrants got;
    for (std::uint64_t slot = 0; slot < 200; ++slot) {
      const Lanes requests = random_requests(random, setup);
      const auto capacity = static_cast<std::uint32_t>(slot % 2 == 0 ? outputs : random() % (outputs + 1));
      const AdderGrants want = plain_adder(setup, got.next_start, requests, capacity);
      adder->evaluate(slot * adder->latency(), requests, capacity, got);
      ASSERT_EQ(std::tie(got.grant, got.first, got.rank, got.next_start),
                std::tie(want.grant, want.first, want.rank, want.next_start))
          << inputs << "x" << outputs << ", policy " << policy << ", slot " << slot;
    }
  }
}

TEST(RtlAdder, AgreesWithAPlainLoopAtEveryWidth) {
  for (std::uint32_t ports = 1; ports <= MAX_PORTS; ports *= 2) expect_plain_behaviour(ports, ports);
}

TEST(RtlAdder, AgreesWithAPlainLoopAtOddAndUnequalSizes) {
  expect_plain_behaviour(3, 3);
  expect_plain_behaviour(5, 17);
  expect_plain_behaviour(23, 6);
  expect_plain_behaviour(9, 1);
  expect_plain_behaviour(MAX_PORTS - 1, MAX_PORTS / 2 + 1);
}

TEST(RtlAdder, SplitsTheRequestThatPassesTheCapacityAndResumesThere) {
  const auto adder = make_running_adder({4, 4, true, true});
  AdderGrants grants;
  adder->evaluate(0, {3, 0, 2, 1}, 4, grants);
  EXPECT_EQ(grants.grant, (Lanes{3, 0, 1, 0}));
  EXPECT_EQ(grants.next_start, 2);
  adder->evaluate(16, {2, 0, 1, 1}, 4, grants);
  EXPECT_EQ(grants.grant, (Lanes{2, 0, 1, 1}));
  EXPECT_EQ(grants.first, (Lanes{2, 0, 0, 1}));
  EXPECT_EQ(grants.rank, (Lanes{2, 0, 0, 1}));
  EXPECT_EQ(grants.next_start, 2);
}

TEST(RtlAdder, ASumTooLargeForItsLaneDoesNotWrapIntoAGrant) {
  AdderGrants grants;
  make_running_adder({4, 4, false, false})->evaluate(0, {1, 0x7fff, 0x8000, 1}, 4, grants);
  EXPECT_EQ(grants.grant, (Lanes{1, 0, 0, 0}));
}

TEST(RtlAdder, TakesThreeCyclesMoreThanItHasLevels) {
  EXPECT_EQ(make_running_adder({1, 1})->latency(), 4U);
  EXPECT_EQ(make_running_adder({3, 9})->latency(), 7U);
  for (std::uint32_t levels = 1; 1U << levels <= MAX_PORTS; ++levels) {
    EXPECT_EQ(make_running_adder({1U << levels, 2})->latency(), levels + 3);
  }
}

TEST(RtlAdder, SaysHowToRaiseThePortLimit) {
  if (MAX_PORTS > 512) GTEST_SKIP() << "this build has every width";
  EXPECT_THAT(
      [] {
        return make_running_adder({4, 600});
      },
      ThrowsMessage<std::invalid_argument>(HasSubstr("-DSWITCHBENCH_RTL_MAX_PORTS=1024")));
}

TEST(RtlAdder, RefusesImpossibleArguments) {
  EXPECT_THROW((void)make_running_adder({0, 4}), std::invalid_argument);
  EXPECT_THROW((void)make_running_adder({4, 0xffffffff}), std::invalid_argument);
  const auto adder = make_running_adder({3, 3});
  AdderGrants grants;
  EXPECT_THROW(adder->evaluate(0, {1, 1}, 3, grants), std::invalid_argument);
  EXPECT_THROW(adder->evaluate(0, {1, 1, 1}, 4, grants), std::invalid_argument);
}

TEST(RtlAdder, TheSerialExampleGivesTheSameGrantsAtItsOwnLatency) {
  const DriverOptions serial{&user_rtl::serial, nullptr, ""};
  for (const std::uint32_t ports : {1, 2, 5, 8, 32}) expect_plain_behaviour(ports, ports, serial);
  expect_plain_behaviour(11, 3, serial);
  EXPECT_EQ(make_running_adder_with({8, 8}, serial)->latency(), 9U);
  EXPECT_EQ(make_running_adder_with({17, 8}, serial)->latency(), 33U);
  const auto too_wide = [&] { return make_running_adder_with({33, 8}, serial); };
  EXPECT_THAT(too_wide, ThrowsMessage<std::invalid_argument>(HasSubstr("switchbench_use_rtl MAX_PORTS 64")));
}

}  // namespace
}  // namespace switchbench::rtl
