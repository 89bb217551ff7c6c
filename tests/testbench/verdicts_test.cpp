// Runs that must not pass.
#include <gmock/gmock.h>

#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

/// Output 0 is offered 1.2.
const Words hot_output = {"fabric.ports=8", "traffic.load=0.5", "traffic.destinations=hotspot",
                          "traffic.hotspot=3"};
const Words sped_up = {"fabric.kind=crossbar", "fabric.speedup=4", "fabric.buffer=8"};

Outcome run_with(Words arguments, const Words& settings) {
  for (const std::string& setting : settings) arguments = arguments + Words{"--set", setting};
  return run_program(arguments);
}

TEST(Overload, OfAQueueThatTheBufferDoesNotLimitIsUnstable) {
  for (const Words& fabric : {
           sped_up,
           sped_up + Words{"fabric.queues=voq"},
           sped_up + Words{"traffic.arrivals=poisson"},
           Words{"fabric.kind=multicast-switch", "fabric.buffer=8"},
           Words{"fabric.kind=multicast-switch", "fabric.router=crossbar", "fabric.router_speedup=4",
                 "fabric.router_buffer=8", "fabric.router_when_full=drop"},
       }) {
    for (const char* length : {"run.slots=auto", "run.slots=50000"}) {
      EXPECT_EQ(simulate(hot_output + fabric + Words{length}).verdict(), "unstable")
          << testing::PrintToString(fabric);
    }
    EXPECT_EQ(predict(hot_output + fabric).verdict(), "unstable") << testing::PrintToString(fabric);
  }
}

TEST(Overload, OfAnUnlimitedCopyNetworkIsUnstableThoughItsRouterDrops) {
  EXPECT_EQ(simulate({"fabric.kind=multicast-switch", "fabric.ports=8", "fabric.router_buffer=4",
                      "fabric.router_when_full=drop", "fabric.scheduler=acyclic", "traffic.arrivals=bursty",
                      "traffic.burst=2", "traffic.mean_fanout=5", "traffic.load=0.8", "run.slots=50000"})
                .verdict(),
            "unstable");
}

TEST(Overload, TooSlightToSeeIsNoPass) {
  const Words slight = {"traffic.load=0.418", "run.slots=100000"};  // 1.003
  EXPECT_NE(simulate(hot_output + sped_up + slight).verdict(), "pass");
}

TEST(Overload, OfASourceIsUnstableWhateverTheBuffer) {
  const Words full = {"fabric.kind=output-buffered", "fabric.ports=2", "fabric.buffer=4",
                      "traffic.arrivals=poisson", "traffic.load=1"};
  EXPECT_EQ(predict(full).verdict(), "unstable");
  EXPECT_EQ(simulate(full).verdict(), "unstable");
}

TEST(Overload, ThatABufferShedsIsSteady) {
  EXPECT_EQ(simulate(hot_output + Words{"fabric.kind=crossbar", "fabric.buffer=8"}).verdict(), "pass");
  EXPECT_EQ(simulate(hot_output + Words{"fabric.kind=output-buffered", "fabric.buffer=2000"}).verdict(),
            "pass");
}

TEST(Overload, LeavesNoBufferToBeSized) {
  for (const Words& arrivals : {Words{}, Words{"traffic.arrivals=poisson"}}) {
    for (const Words& mode : {Words{}, Words{"--theory"}}) {
      const Report answer(run_with(Words{"size", "/dev/null", "--loss", "1e-3", "--json", "-"} + mode,
                                   hot_output + sped_up + arrivals));
      EXPECT_EQ(answer.verdict(), "unstable");
      EXPECT_EQ(answer.text("/buffer"), "null");
    }
  }
}

TEST(RareEvents, ALimitBelowTheTrueLossNeverPasses) {
  // The loss is 1.2329e-5, by an exact chain.
  for (int seed = 1; seed <= 10; ++seed) {
    const Report report =
        simulate({"fabric.kind=output-buffered", "fabric.ports=8", "fabric.buffer=240",
                  "traffic.arrivals=bursty", "traffic.burst=16", "traffic.load=0.5", "run.slots=200000",
                  "run.precision=0.2", "expect.loss.max=5e-6", "run.seed=" + std::to_string(seed)});
    EXPECT_THAT(report.check("expect loss"), Not(StartsWith("pass"))) << seed;
  }
}

TEST(RareEvents, AnOverflowSeenOnceOrNeverStillHasAnIntervalThatCovers) {
  const Words settings = {"fabric.kind=shared-memory", "fabric.ports=8", "traffic.load=0.9",
                          "measure.overflow_above=72", "run.slots=100000"};
  int covered = 0;
  for (int seed = 1; seed <= 20; ++seed) {
    const Report report = simulate(settings + Words{"run.seed=" + std::to_string(seed)});
    const double truth = report.predicted("overflow", "refined");
    covered += report.number("/measured/overflow/interval/0") <= truth &&
                       truth <= report.number("/measured/overflow/interval/1")
                   ? 1
                   : 0;
  }
  EXPECT_GE(covered, 18);
}

TEST(Limits, PassOnlyOnIntervalsThatCanBeReliedOn) {
  const Report report =
      simulate({"fabric.kind=output-buffered", "fabric.ports=8", "traffic.arrivals=bursty",
                "traffic.burst=50", "traffic.load=0.3", "run.slots=2000", "expect.delay.max=1000"});
  EXPECT_THAT(report.check("expect delay"),
              testing::AllOf(StartsWith("inconclusive"), HasSubstr("too short")));
}

TEST(TotalDelay, IncludesTheOutputQueueThatDelayLeavesOut) {
  const Words traffic = {"fabric.ports=8", "traffic.load=0.8", "run.slots=100000"};
  const Words crossbar = traffic + Words{"fabric.kind=crossbar", "fabric.speedup=8"};
  const Report report = simulate(crossbar + Words{"expect.delay_p99.max=2"});
  EXPECT_EQ(report.measured("delay_p99"), 1);
  EXPECT_THAT(report.text("/notes"),
              HasSubstr("Warning: the limit on delay_p99 leaves out the output queue"));

  // With a link for every input it is an output-buffered switch.
  const Report ideal = simulate(traffic + Words{"fabric.kind=output-buffered"});
  EXPECT_NEAR(report.measured("total_delay"), ideal.measured("delay"), 1e-3);
  EXPECT_NEAR(report.measured("total_delay_p99"), ideal.predicted("delay_p99", "exact"), 1);
  EXPECT_EQ(ideal.measured("total_delay"), ideal.measured("delay"));
  EXPECT_EQ(simulate(crossbar + Words{"expect.total_delay_p99.max=2"}).verdict(), "fail");

  const Scratch scratch;
  run_with({"record", "/dev/null", "--out", scratch.path("b")},
           crossbar + Words{"run.slots=1000", "expect.delay.max=2"});
  EXPECT_THAT(run_program({"check", scratch.path("b")}).out, HasSubstr("leaves out the output queue"));
}

TEST(Junit, TwoVariantsOfOneFileHaveDifferentNames) {
  const Scratch scratch;
  const std::string baseline = scratch.path("b");
  run_with({"record", "output-buffered", "--out", baseline}, {"run.slots=100"});
  for (const char* command : {"run", "check"}) {
    EXPECT_THAT(run_with({command, baseline, "--junit", "-"}, {"run.seed=2"}).out,
                HasSubstr("classname=\"" + baseline + " --set run.seed=2\""));
    EXPECT_THAT(run_with({command, baseline, "--junit", "-"}, {}).out,
                HasSubstr("classname=\"" + baseline + "\""));
  }
}

}  // namespace
}  // namespace switchbench::test
