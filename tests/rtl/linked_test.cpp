#include <gtest/gtest.h>

#include <switchbench/rtl/arbiter.hpp>
#include <switchbench/rtl/running_adder.hpp>

namespace switchbench::rtl {
namespace {

TEST(RtlLinked, AProgramsOwnAdderReplacesOursAndNoOtherBlock) {
  const auto adder = make_running_adder({3, 3, true, true});
  EXPECT_EQ(adder->latency(), 9U);
  AdderGrants grants;
  adder->evaluate(0, {2, 0, 2}, 3, grants);
  EXPECT_EQ(grants.grant, (std::vector<std::uint16_t>{2, 0, 1}));
  EXPECT_EQ(make_arbiter({2})->latency(), 1U);
}

}  // namespace
}  // namespace switchbench::rtl
