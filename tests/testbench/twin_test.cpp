// Under [like], the built-in switch runs on the same packets, and the differences are judged.
#include <cstdlib>
#include <iostream>
#include <map>

#include <gmock/gmock.h>

#include "common/catalog.hpp"
#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

const Words own_twin = {"fabric.kind=shared-memory", "fabric.ports=4",   "fabric.buffer=10",
                        "like.kind=shared-memory",   "traffic.load=0.8", "run.slots=20000"};

/// The built-in kinds, but with other random numbers than their twins draw.
std::vector<testbench::FabricKind> reseeded_kinds() {
  std::vector<testbench::FabricKind> kinds = testbench::built_in_kinds();
  for (testbench::FabricKind& kind : kinds) {
    kind.configure = [configure = kind.configure](testbench::Scenario& scenario,
                                                  models::FabricConfig config) {
      config.seed = ~config.seed;
      return configure(scenario, config);
    };
  }
  return kinds;
}

TEST(Twin, GivesWhatTheBuiltInSwitchGivesAlone) {
  const Words traffic = {"fabric.ports=4",      "traffic.load=0.85", "traffic.classes=[0.3,0.7]",
                         "fabric.link_delay=2", "run.slots=8000",    "run.warmup=500"};
  const Report alone = simulate(traffic + Words{"fabric.kind=shared-memory"});
  const Report paired = simulate(traffic + Words{"fabric.kind=output-buffered", "like.kind=shared-memory"});
  for (const char* metric : {"delay", "delay_p99", "throughput"})
    EXPECT_NEAR(paired.predicted(metric, "twin"), alone.measured(metric), 1e-9) << metric;
  EXPECT_NEAR(paired.predicted("delay", "twin", 3), alone.measured("delay", 3), 1e-9);
  EXPECT_NEAR(paired.number("/classes/1/predicted/delay/twin"),
              alone.number("/classes/1/measured/delay/value"), 1e-9);
  EXPECT_EQ(paired.number("/twin_delay_tail/2/1"), alone.number("/delay_tail/2/1"));
  EXPECT_NEAR(paired.number("/twin_difference/delay/value"),
              paired.measured("delay") - alone.measured("delay"), 1e-9);
  EXPECT_LT(paired.number("/twin_difference/delay/half_width"), paired.half_width("delay") / 10);
}

// The order of service changes the tail, and hardly the mean.
TEST(Twin, JudgesAloneWhereTheLawsAreSetAside) {
  const Words other_order = {"fabric.kind=crossbar", "fabric.ports=4",   "fabric.scheduler=random",
                             "like.kind=crossbar",   "traffic.load=0.2", "run.slots=50000"};
  const Report strict = simulate(other_order + Words{"like.within=0.4"});
  EXPECT_THAT(strict.check("fairness"), testing::StartsWith("fail"));
  EXPECT_THAT(strict.outcome.out, testing::HasSubstr("set like.laws = false"));
  const Words lax = other_order + Words{"like.laws=false", "like.within=0.4"};
  EXPECT_EQ(simulate(lax).verdict(), "pass");
  EXPECT_EQ(simulate(lax + Words{"like.kind=output-buffered", "traffic.load=0.6"}).verdict(), "fail");
  expect_refused("/dev/null", other_order + Words{"like.laws=false"}, "set like.within");
  EXPECT_FALSE(simulate(lax + Words{"like="}).has("/twin_difference"));
}

TEST(Twin, FollowsARunThatFindsItsOwnLength) {
  const Report report = simulate(own_twin + Words{"run.slots=auto", "like.within=0.001"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.number("/twin_difference/loss/value"), 0);
  EXPECT_GT(report.predicted("loss", "twin"), 0);
}

TEST(Twin, FollowsReplicationsAndTraces) {
  const Report pooled = simulate(own_twin + Words{"run.replications=3"});
  EXPECT_NEAR(pooled.predicted("delay", "twin"), pooled.measured("delay"), 1e-9);

  const Scratch scratch;
  std::string trace = "time,input,output\n";
  for (int packet = 0; packet < 45000; ++packet)
    trace += std::to_string(packet / 3) + "," + std::to_string(packet % 3) + "," +
             std::to_string(packet * packet / 7 % 4) + "\n";
  const Report replay = simulate(
      own_twin + Words{"traffic.load=", "run.slots=", "traffic.file=" + scratch.write("trace.csv", trace)});
  EXPECT_NEAR(replay.predicted("delay", "twin"), replay.measured("delay"), 1e-9);
}

TEST(Twin, GetsTheCyclesThatItsSchedulerNeeds) {
  const Report report =
      simulate({"fabric.kind=output-buffered", "fabric.inputs=8", "fabric.outputs=1",
                "clock.cycles_per_slot=2", "like.kind=crossbar", "like.queues=voq",
                "like.scheduler=max-weight", "traffic.load=0.001", "run.slots=40000", "run.warmup=0"});
  EXPECT_NEAR(report.predicted("delay", "twin"), 1, 0.05);
}

/// No law says which of an output's cells goes first, and this switch sends them in another order than its
/// twin.
const Words reordered = {"fabric.kind=crosspoint", "fabric.scheduler=longest-queue",
                         "fabric.ports=4",         "like.kind=output-buffered",
                         "traffic.load=0.8",       "run.slots=60000"};

TEST(Twin, AClearDifferenceWarnsAndLowersTheEvidence) {
  const Report report = simulate(reordered + Words{"traffic.arrivals=bursty", "traffic.burst=3"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.text("/evidence/delay"), "bound");
  EXPECT_NE(report.text("/evidence/throughput"), "bound");
  EXPECT_THAT(report.outcome.out, testing::ContainsRegex("Warning: delay_p99 is .* the twin's"));
}

TEST(Twin, WithALimitADifferenceFailsPassesOrIsUndecided) {
  const Words bursts = reordered + Words{"traffic.arrivals=bursty", "traffic.burst=3"};
  const Report failed = simulate(bursts + Words{"like.within=0.03"});
  EXPECT_EQ(failed.verdict(), "fail");
  EXPECT_THAT(failed.check("delay against twin"), testing::StartsWith("pass"));
  EXPECT_THAT(failed.check("delay_p99 against twin"), testing::StartsWith("fail"));
  const double share =
      failed.number("/twin_difference/delay_p99/value") / failed.predicted("delay_p99", "twin");
  EXPECT_EQ(simulate(bursts + Words{"like.within=" + std::to_string(share)}).verdict(), "inconclusive");
  EXPECT_EQ(simulate(bursts + Words{"like.within=1"}).verdict(), "pass");
}

TEST(Twin, FailsARightDesignHardlyEver) {
  const char* const given = std::getenv("SWITCHBENCH_TWIN_RUNS");
  const int runs = given != nullptr ? std::stoi(given) : 24;
  const std::vector<Words> designs = {
      {"fabric.kind=crossbar", "fabric.scheduler=random", "like.kind=crossbar", "like.scheduler=random",
       "traffic.load=0.55"},
      {"fabric.kind=crosspoint", "fabric.scheduler=random", "fabric.buffer=3", "like.kind=crosspoint",
       "like.scheduler=random", "traffic.load=0.8"},
      {"fabric.kind=crossbar", "fabric.queues=voq", "fabric.scheduler=pim", "like.kind=crossbar",
       "like.queues=voq", "like.scheduler=pim", "traffic.load=0.5", "traffic.arrivals=bursty",
       "traffic.burst=4"},
      {"fabric.kind=shared-memory", "fabric.buffer=16", "like.kind=shared-memory", "traffic.load=0.8",
       "traffic.classes=[0.1,0.9]"}};
  const std::vector<testbench::FabricKind> kinds = reseeded_kinds();
  std::map<std::string, int> verdicts;
  for (int seed = 1; seed <= runs; ++seed) {
    const Report report = simulate(designs[static_cast<std::size_t>(seed) % designs.size()] +
                                       Words{"fabric.ports=4", "like.within=0.03", "run.slots=40000",
                                             "run.seed=" + std::to_string(seed)},
                                   {&kinds});
    ++verdicts[report.verdict()];
    EXPECT_NE(report.number("/ports/0/twin_difference/delay/value"), 0);
  }
  std::cout << testing::PrintToString(verdicts) << '\n';
  EXPECT_LE(verdicts["fail"], runs / 1000);
}

TEST(Starvation, IsSaidAboveTheVerdict) {
  const Words jammed = {"fabric.kind=copy-network", "fabric.inputs=4", "fabric.outputs=2",
                        "traffic.arrivals=saturated", "run.slots=2000"};
  EXPECT_THAT(simulate(jammed + Words{"fabric.scheduler=acyclic"}).outcome.out,
              testing::ContainsRegex("2 of 4 inputs starve.*: 2, 3\\."));
  EXPECT_THAT(simulate(jammed).outcome.out, testing::Not(testing::HasSubstr("starve,")));
  const Words dropping =
      jammed + Words{"fabric.scheduler=acyclic", "traffic.arrivals=bernoulli", "fabric.buffer=2"};
  EXPECT_THAT(simulate(dropping + Words{"traffic.load=[1,1,0,0.5]"}).outcome.out,
              testing::ContainsRegex("1 of 4 inputs starve.*: 3\\."));
}

}  // namespace
}  // namespace switchbench::test
