#include <gmock/gmock.h>

#include <switchbench/rtl/banyan.hpp>

#include "rtl/plain_adder.hpp"

namespace switchbench::rtl {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Each input's copies fill the outputs from its `first` on.
testing::AssertionResult copies_fill_their_intervals(Banyan& banyan, const AdderGrants& grants,
                                                     std::uint32_t outputs) {
  BanyanCopies want{std::vector<std::uint8_t>(outputs), Lanes(outputs), Lanes(outputs)}, got;
  for (std::size_t input = 0; input < grants.grant.size(); ++input) {
    for (std::uint16_t copy = 0; copy < grants.grant[input]; ++copy) {
      const std::size_t output = grants.first[input] + copy;
      want.busy[output] = 1;
      want.source[output] = static_cast<std::uint16_t>(input);
      want.index[output] = copy;
    }
  }
  banyan.route(0, grants, got);
  if (!got.collision && got.busy == want.busy && got.source == want.source && got.index == want.index) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "grants " << testing::PrintToString(grants.grant) << " gave sources "
                                     << testing::PrintToString(got.source);
}

/// Steps to the next vector whose sum is at most `limit`; false after the last.
bool next_pattern(Lanes& requests, std::uint32_t limit) {
  std::uint32_t sum = 0;
  for (const auto request : requests) sum += request;
  for (auto& request : requests) {
    if (sum < limit) return ++request != 0;
    sum -= std::exchange(request, 0);
  }
  return false;
}

TEST(RtlBanyan, RoutesEveryAdmissiblePatternAtEightPortsFromEveryStart) {
  const auto banyan = make_banyan({8, 8});
  Lanes requests(8);
  int patterns = 0;
  do {
    ++patterns;
    for (std::uint32_t start = 0; start < 8; ++start) {
      ASSERT_TRUE(copies_fill_their_intervals(*banyan, plain_adder({8, 8}, start, requests, 8), 8));
    }
  } while (next_pattern(requests, 8));
  EXPECT_EQ(patterns, 12870);  // 16 choose 8
}

TEST(RtlBanyan, RoutesRandomPatternsAtEveryWidthAndAtOddSizes) {
  std::vector<AdderSetup> setups = {{3, 3}, {5, 17}, {23, 6}, {MAX_PORTS - 1, MAX_PORTS / 2 + 1}};
  for (std::uint32_t ports = 1; ports <= MAX_PORTS; ports *= 2) setups.push_back({ports, ports, true, true});
  std::mt19937 random(1);
  for (const AdderSetup& setup : setups) {
    const auto banyan = make_banyan({setup.inputs, setup.outputs});
    for (int slot = 0; slot < 300; ++slot) {
      const auto start = static_cast<std::uint32_t>(random() % setup.inputs);
      const AdderGrants grants = plain_adder(setup, start, random_requests(random, setup), setup.outputs);
      ASSERT_TRUE(copies_fill_their_intervals(*banyan, grants, setup.outputs));
    }
  }
}

TEST(RtlBanyan, TakesOneCycleAndTwoForEachLevel) {
  for (std::uint32_t levels = 1; 1U << levels <= MAX_PORTS; ++levels) {
    EXPECT_EQ(make_banyan({2, 1U << levels})->latency(), 1 + 2 * levels);
  }
}

TEST(RtlBanyan, FlagsEqualRanksAndOverlappingIntervalsInThatSlotAlone) {
  const auto banyan = make_banyan({4, 4});
  BanyanCopies copies;
  banyan->route(0, {{1, 0, 1, 0}, {0, 0, 1, 0}, {0, 0, 0, 0}}, copies);
  EXPECT_TRUE(copies.collision);
  banyan->route(16, {{2, 0, 2, 0}, {0, 0, 1, 0}, {0, 0, 1, 0}}, copies);
  EXPECT_TRUE(copies.collision);
  banyan->route(32, {{2, 0, 2, 0}, {0, 0, 2, 0}, {0, 0, 1, 0}}, copies);
  EXPECT_FALSE(copies.collision);
}

TEST(RtlBanyan, AFailedAssertionIsAnExceptionWithItsCycleAndPlace) {
  BanyanCopies copies;
  try {
    make_banyan({4, 4})->route(700, {{0, 3, 0, 0}, {0, 2, 0, 0}, {0, 0, 0, 0}}, copies);
    FAIL() << "no exception";
  } catch (const RtlError& error) {
    EXPECT_EQ(error.cycle(), 700U);
    EXPECT_THAT(error.what(), AllOf(HasSubstr("cycle 700: address_encoders.sv:"),
                                    HasSubstr("input 1's interval runs past the last output")));
  }
  EXPECT_TRUE(copies_fill_their_intervals(*make_banyan({2, 2}), {{1, 1}, {0, 1}, {0, 1}}, 2));
}

TEST(RtlBanyan, ACopyOnAPaddingLaneIsAnError) {
  BanyanCopies copies;
  const auto route = [&] { make_banyan({1, 3})->route(0, {{4}, {0}, {0}}, copies); };
  EXPECT_THAT(route, ThrowsMessage<RtlError>(HasSubstr("output 3, which is not in use")));
}

}  // namespace
}  // namespace switchbench::rtl
