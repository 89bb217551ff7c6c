#include <gmock/gmock.h>

#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

// The two busy inputs lose 6e-5 in every batch. The third adds twice as much, in a burst every 2 million
// slots.
TEST(PlainRun, AllowsForARareStateThatItNeverMet) {
  const Report report = simulate({"fabric.kind=output-buffered", "fabric.ports=3", "fabric.buffer=14",
                                  "traffic.arrivals=bursty", "traffic.load=[0.8,0.8,1e-5]",
                                  "traffic.burst=[2,2,1000]", "run.slots=700000"});
  EXPECT_GE(report.number("/measured/loss/interval/1"), report.predicted("loss", "exact"));
  EXPECT_NE(report.verdict(), "fail");
}

TEST(PlainRun, IsInconclusiveUntilItHasMetTheRareBurstsThatMoveTheDelay) {
  const Report report = simulate({"fabric.kind=output-buffered", "fabric.ports=3", "traffic.arrivals=bursty",
                                  "traffic.load=[0.8,0.8,5e-4]", "traffic.burst=[2,2,500]",
                                  "run.slots=400000", "run.precision=1"});
  EXPECT_EQ(report.verdict(), "inconclusive");
}

}  // namespace
}  // namespace switchbench::test
