#include <map>
#include <random>
#include <vector>

#include <gmock/gmock.h>

#include <switchbench/rtl/arbiter.hpp>

#include "user_rtl.hpp"

namespace switchbench::rtl {
namespace {

TEST(RtlArbiter, AgreesWithAScanFromThePointer) {
  std::mt19937_64 random(1);
  for (const std::uint32_t ports : {1U, 2U, 3U, 8U, 13U, 32U, MAX_PORTS / 2, MAX_PORTS / 2 + 1, MAX_PORTS}) {
    const auto arbiter = make_arbiter({ports});
    EXPECT_EQ(arbiter->latency(), 1U);
    std::uint32_t pointer = 0;
    for (std::uint64_t cycle = 0; cycle < 2000; ++cycle) {
      std::vector<std::uint64_t> requests((ports + 63) / 64, ~std::uint64_t{0});
      for (auto& word : requests) {
        for (auto halvings = cycle % 9; halvings > 0; --halvings) word &= random();
      }
      std::optional<std::uint32_t> want;
      for (std::uint32_t step = 0; step < ports && !want; ++step) {
        const std::uint32_t port = (pointer + step) % ports;
        if ((requests[port / 64] >> port % 64 & 1) != 0) want = port;
      }
      ASSERT_EQ(arbiter->arbitrate(cycle, requests.data()), want) << ports << " ports, cycle " << cycle;
      if (random() % 3 == 0) continue;
      arbiter->advance();
      if (want) pointer = (*want + 1) % ports;
    }
  }
}

TEST(RtlArbiter, RepeatsAGrantUntilItIsAcceptedAndKeepsItsOwnPointer) {
  const auto arbiter = make_arbiter({4});
  const auto other = make_arbiter({4});
  const std::uint64_t requests = 0b1010;
  EXPECT_EQ(arbiter->arbitrate(0, &requests), 1U);
  EXPECT_EQ(arbiter->arbitrate(1, &requests), 1U);
  arbiter->advance();
  EXPECT_EQ(other->arbitrate(2, &requests), 1U);
  EXPECT_EQ(arbiter->arbitrate(2, &requests), 3U);
  arbiter->advance();
  EXPECT_EQ(arbiter->arbitrate(3, &requests), 1U);
}

TEST(RtlArbiter, AnImplementationThatBreaksTheContractIsNamedWithTheCause) {
  const std::map<std::string, std::string> causes = {
      {"serial", "RTL running-adder (serial) cannot stand in for the arbiter"},
      {"silent", "(silent), cycle 0: valid_o did not follow valid_i"},
      {"unsteady", "(unsteady), cycle 41: valid_o is low 1 cycles after valid_i"},
      {"finishing", "faulty_arbiter.sv:25: $finish"},
      {"narrow", "needs a port grant_o of width 2; it has width 1"}};
  ASSERT_EQ(std::size(user_rtl::all), causes.size());
  for (const Implementation* implementation : user_rtl::all) {
    const auto use = [&] {
      const std::uint64_t requests = 1;
      make_arbiter_with({4}, {implementation, nullptr, ""})->arbitrate(40, &requests);
    };
    EXPECT_THAT(use,
                testing::ThrowsMessage<std::exception>(testing::HasSubstr(causes.at(implementation->name))));
  }
}

}  // namespace
}  // namespace switchbench::rtl
