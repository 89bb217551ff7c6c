#include <gmock/gmock.h>

#include <switchbench/rtl/arbiter.hpp>
#include <switchbench/rtl/banyan.hpp>
#include <switchbench/rtl/waves.hpp>

namespace switchbench::rtl {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(RtlAbsent, EachFactorySaysHowToGetTheRtl) {
  const auto refuses = ThrowsMessage<std::invalid_argument>(HasSubstr("-DSWITCHBENCH_RTL=ON"));
  EXPECT_THAT([] { return make_running_adder({4, 4}); }, refuses);
  EXPECT_THAT([] { return make_banyan({4, 4}); }, refuses);
  EXPECT_THAT([] { return make_arbiter({4}); }, refuses);
  EXPECT_EQ(verilator_version(), "");
}

TEST(RtlAbsent, FstIsRefusedInFavourOfVcd) {
  EXPECT_THAT([] { Waves({"run.fst"}); }, ThrowsMessage<std::invalid_argument>(HasSubstr(".vcd")));
}

}  // namespace
}  // namespace switchbench::rtl
