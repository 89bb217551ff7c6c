#include <gmock/gmock.h>

#include "testbench/support/agreement.hpp"
#include "testbench/support/simulate_with.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;

const Words queue = {"fabric.kind=output-buffered", "fabric.ports=4", "traffic.load=0.8", "run.slots=20000"};

TEST(Replications, PoolIntoOneResultWhateverTheJobs) {
  const Outcome pooled = simulate_with(queue + Words{"run.replications=16"}, {"--jobs", "1"});
  EXPECT_EQ(pooled.out, simulate_with(queue + Words{"run.replications=16"}, {"--jobs", "3"}).out);
  const Report report(pooled);
  expect_exact(report, {"delay", "delay_variance", "occupancy", "throughput"});
  EXPECT_EQ(report.number("/window/slots"), 16 * 20000);
  EXPECT_NEAR(report.half_width("delay") / simulate(queue).half_width("delay"), 0.25, 0.15);
}

TEST(Replications, ReachTheDefaultPrecisionTogether) {
  const Report report = simulate(queue + Words{"run.replications=4", "run.slots="});
  expect_exact(report, {"delay"});
  EXPECT_LT(report.half_width("delay"), 0.01 * report.measured("delay"));
}

TEST(Replications, DoNotHideAWindowTooShortForTheTraffic) {
  const Report report = simulate(
      queue + Words{"run.replications=100", "run.slots=500", "traffic.arrivals=bursty", "traffic.burst=50"});
  EXPECT_EQ(report.verdict(), "inconclusive");
}

TEST(Replications, NameTheSeedOfOneThatFails) {
  const Report report = simulate(queue + Words{"run.replications=3", "fabric.kind=crossbar",
                                               "traffic.load=0.4", "like.kind=output-buffered"});
  EXPECT_EQ(report.verdict(), "fail");
  EXPECT_THAT(report.outcome.err, HasSubstr("replication 1 of 3"));
  EXPECT_THAT(report.outcome.err, HasSubstr("--set run.replications= --set run.seed=1"));
}

}  // namespace
}  // namespace switchbench::test
