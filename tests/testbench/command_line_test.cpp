#include <csignal>
#include <fstream>

#include <gmock/gmock.h>
#include <unistd.h>

#include "files/embedded.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

const Words small = {"fabric.kind=copy-network", "fabric.ports=4", "traffic.load=0.5",
                     "traffic.mean_fanout=2"};

TEST(CommandLine, RunsTheDefaultScenarioWithItsRtlAdder) {
  const Outcome outcome = run_program({"run", "copy-network"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("the RTL matched the model"), HasSubstr("verdict: pass")));
  EXPECT_EQ(outcome.err, "");
}

struct BadInput {
  const char* lines;  // from line 5, in [traffic]
  const char* message;
};

void PrintTo(const BadInput& input, std::ostream* out) { *out << input.message; }

class BadScenario : public testing::TestWithParam<BadInput> {};

TEST_P(BadScenario, ExitsWithTwoAndNamesFileLineAndCause) {
  const Scratch scratch;
  const std::string file = scratch.write(
      "bad.toml", std::string("[fabric]\nkind = 'copy-network'\nports = 8\n[traffic]\n") + GetParam().lines);
  const Outcome outcome = run_program({"run", file, "--json", "-"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr(file + GetParam().message));
  EXPECT_EQ(outcome.out, "");
}

INSTANTIATE_TEST_SUITE_P(
    Causes, BadScenario,
    testing::Values(
        BadInput{"laod = 0.5", ":5: traffic.laod: unknown key; did you mean traffic.load?"},
        BadInput{"load = 0.5\nseed = 3", ":6: traffic.seed: unknown key; did you mean run.seed?"},
        BadInput{"mean_fanout = 2\nload = 2.5", ":6: traffic.load: no source can offer a load of 2.5"},
        BadInput{"load = 0.5\nmean_fanout = 9",
                 ":6: traffic.mean_fanout: a fan-out of 9 is above the 8 outputs"},
        BadInput{"load = 0.5\nfanout = [0.5,0,0,0,0,0,0,0,0.5]",
                 ":6: traffic.fanout: a fan-out of 9 is above"},
        BadInput{"load = 0.5\nfanout = [0.5, 0.4]", ":6: traffic.fanout: "},
        BadInput{"load = 0.5\nmean_fanout = 1.5",
                 ":6: traffic.mean_fanout: a fixed fan-out is a whole number"},
        BadInput{"load = 0.5\nburst = 4",
                 ":6: traffic.burst: this copy-network with bernoulli arrivals would ignore"},
        BadInput{"load = [0.5, 0.5]", ":5: traffic.load: expected one number, or a list of 8"},
        BadInput{"load = nan", ":5: traffic.load: expected a number from 0"},
        BadInput{"load = 'high'", ":5: traffic.load: expected a number"},
        BadInput{"load = 0", ":5: traffic.load: no input has any load"},
        BadInput{"load = 0.5\narrivals = 'busrty'", ":6: traffic.arrivals: expected bernoulli"},
        BadInput{"load = = 0.5", ":5: "}, BadInput{"", ": traffic.load: this key is required"},
        BadInput{"load = 0.5\n[clock]\ncycles_per_slot = 6",
                 ":7: clock.cycles_per_slot: the running adder's grant does not return"},
        BadInput{"load = 0.5\n[expect]\ndealy = { max = 2 }",
                 ":7: expect.dealy.max: a run of copy-network measures no such metric; did you mean delay?"},
        BadInput{"load = 0.5\n[expect]\ndelay = 2", ":7: expect.delay: expected limits"}));

TEST(CommandLine, RefusesBadArgumentsWithTwo) {
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"rnu", "copy-network"}, "did you mean run?"},
      {{"run"}, "SCENARIO is required"},
      {{"run", "copy-netwrok"}, "did you mean copy-network?"},
      {{"run", "missing.toml"}, "missing.toml: cannot read it"},
      {{"run", "copy-network", "--set", "fabric.ports"}, "expected KEY=VALUE"},
      {{"run", "copy-network", "--set", "fabric.ports=1025"},
       "--set fabric.ports=1025: fabric.ports: expected a whole number from 1 to 1024"},
      {{"run", "copy-network", "--set", "fabric.ports=1024"}, "SWITCHBENCH_RTL_MAX_PORTS"},
      {{"run", "copy-network", "--json", "/no/such/folder/out.json"}, "cannot write it"}};
  for (const auto& [arguments, message] : cases) {
    const Outcome outcome = run_program(arguments);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(CommandLine, WillNotWriteAResultOverItsScenario) {
  const Scratch scratch;
  const std::string text = run_program({"list", "copy-network"}).out;
  const std::string file = scratch.write("mine.toml", text);
  EXPECT_EQ(run_program({"predict", file, "--json", file}).status, 2);
  EXPECT_EQ(scratch.read("mine.toml"), text);
}

TEST(CommandLine, ListsBuiltInScenariosThatAreValidAsFiles) {
  const Scratch scratch;
  const std::string listing = run_program({"list"}).out;
  for (const testbench::EmbeddedFile& built_in : testbench::built_in_scenarios()) {
    const std::string name(built_in.name);
    EXPECT_THAT(listing, HasSubstr(name));
    const Outcome outcome =
        run_program({"predict", scratch.write("copy.toml", run_program({"list", name}).out)});
    EXPECT_EQ(outcome.status, 0) << name << ": " << outcome.err;
  }
}

TEST(Result, FillsInEveryDefaultAndHasARowAnInput) {
  const Report report = simulate(small + Words{"run.slots=5000"});
  EXPECT_EQ(report.number("/format"), 1);
  EXPECT_EQ(report.text("/scenario/fabric/scheduler"), "cyclic");
  EXPECT_EQ(report.text("/scenario/fabric/buffer"), "unlimited");
  EXPECT_EQ(report.number("/scenario/clock/cycles_per_slot"), 16);
  EXPECT_EQ(report.number("/window/slots"), 5000);
  EXPECT_TRUE(report.has("/ports/3/measured/delay"));
  EXPECT_FALSE(report.has("/ports/4"));
  EXPECT_FALSE(predict(small).has("/measured"));
}

TEST(Result, LatencyIsTheDelayPlusThePipelineAtTheClocksPeriod) {
  const Report report =
      simulate(small + Words{"run.slots=2000", "clock.period_ns=0.3333", "clock.cycles_per_slot=10"});
  EXPECT_NEAR(report.measured("latency_ns"), 0.3333 * (10 * report.measured("delay") + 12), 1e-9);
}

TEST(Result, DigestFollowsTheSeedAndTheCyclesButNotThePeriod) {
  const auto digest = [](const std::string& setting) {
    return simulate(small + Words{"run.slots=500", setting}).text("/digest");
  };
  EXPECT_EQ(digest("run.seed=1"), digest("clock.period_ns=0.37"));
  EXPECT_NE(digest("run.seed=1"), digest("run.seed=2"));
  EXPECT_NE(digest("run.seed=1"), digest("clock.cycles_per_slot=17"));
}

TEST(Result, NoLossSeenIsAnUpperBound) {
  const Report report = simulate(small + Words{"fabric.buffer=50", "run.slots=30000", "run.warmup=0"});
  EXPECT_EQ(report.measured("loss"), 0);
  // Even if losses came one at a time, Poisson's limit for none seen would be 3.69.
  const double packets = report.number("/measured/loss/upper_bound") * report.number("/counts/offered");
  EXPECT_GE(packets, 3.69);
  EXPECT_LT(packets, 10);
}

TEST(Result, PredictsNoThroughputWhereStabilityIsUnknown) {
  const Words overload = {"fabric.kind=crossbar", "fabric.ports=8", "traffic.load=0.9",
                          "traffic.arrivals=bursty", "traffic.burst=8"};
  const Report theory = predict(overload);
  EXPECT_FALSE(theory.has("/predicted/throughput"));
  EXPECT_THAT(theory.outcome.err, HasSubstr("does not say whether"));
  const Report run = simulate(overload);
  EXPECT_EQ(run.verdict(), "unstable");
  EXPECT_FALSE(run.has("/predicted/throughput"));
  EXPECT_EQ(predict(small).predicted("throughput", "exact"), 0.5);
}

TEST(Result, GivesThePapersSplitDelayUnderBothItsNames) {
  const Report report = report_of("predict", "copy-network", {"traffic.load=0.9"});
  for (const char* metric : {"delay", "copy_delay"})
    EXPECT_NEAR(report.predicted(metric, "paper"), 1.209576, 1e-6);
}

TEST(Result, OfAReplayOffersTheTracesOwnLoadOnAnyFabric) {
  const Scratch scratch;
  const std::string trace =
      "traffic.file=" + scratch.write("t.csv", "time,input,output\n0,0,1\n0,1,1\n1,0,0\n5,1,0\n");
  for (const char* kind : {"fabric.kind=crossbar", "fabric.kind=multicast-switch"}) {
    EXPECT_NEAR(simulate({kind, "fabric.ports=2", trace}).measured("offered_load"), 4.0 / (2 * 6), 1e-12);
  }
  EXPECT_EQ(simulate({"fabric.kind=crossbar", "fabric.ports=2", trace, "run.warmup=5000"}).verdict(),
            "inconclusive");
}

TEST(Run, DoesNotFailAFabricWhoseQueuesAreStillFilling) {
  EXPECT_EQ(report_of("run", "crossbar-islip", {"run.slots=200"}).verdict(), "inconclusive");
}

TEST(Run, JudgesNothingByAWindowThatHoldsTooFewBursts) {
  // On for 20 slots in every 20,000: the memory is short, but 160 bursts take 3.2 million slots an input.
  const Words rare = {"fabric.kind=output-buffered",
                      "fabric.ports=8",
                      "traffic.arrivals=mmpp",
                      "traffic.rates=[0.9,0.001]",
                      "traffic.generator=[[-0.05,0.05],[0.00005,-0.00005]]",
                      "run.precision=1"};
  const Report brief = simulate(rare + Words{"run.slots=100000"});
  EXPECT_EQ(brief.verdict(), "inconclusive");
  EXPECT_THAT(brief.outcome.err, HasSubstr("about 4e+05 slots"));
  const Report pooled = simulate(rare + Words{"run.slots=500000"});
  EXPECT_THAT(pooled.check("offered_load against exact"), StartsWith("pass"));
  EXPECT_EQ(pooled.check("offered_load by port"), "");
}

TEST(Run, TwoPoliciesSeeTheSameTraffic) {
  const Words fixed = small + Words{"run.slots=20000"};
  EXPECT_EQ(simulate(fixed).number("/counts/offered"),
            simulate(fixed + Words{"fabric.scheduler=acyclic"}).number("/counts/offered"));
}

TEST(Run, GoesOnUntilTheDelayIsKnownToThePrecisionAsked) {
  const Report report = simulate(small + Words{"traffic.load=0.8", "run.precision=0.004"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_LE(report.half_width("delay"), 0.004 * report.measured("delay"));
  EXPECT_GT(report.half_width("delay"), 0.002 * report.measured("delay"));
}

TEST(Run, IsInconclusiveWhenTooShortAndSaysHowLongItNeeds) {
  for (const Words& length : {Words{"run.slots=300"}, Words{"run.max_slots=3000"}}) {
    const Report report = simulate(small + Words{"traffic.load=0.9"} + length);
    EXPECT_EQ(report.verdict(), "inconclusive");
    EXPECT_EQ(report.outcome.status, 3);
    EXPECT_THAT(report.outcome.err, HasSubstr("It would need about"));
  }
}

TEST(Run, EndsAnOverloadThatTheoryDidNotForeseeInBoundedMemory) {
  const Words overload = {"fabric.kind=copy-network", "fabric.ports=16",  "fabric.scheduler=acyclic",
                          "traffic.arrivals=bursty",  "traffic.burst=2",  "traffic.fanout=geometric",
                          "traffic.mean_fanout=2",    "traffic.load=0.95"};
  for (const char* length : {"run.slots=auto", "run.slots=1e11"}) {
    const Report report = simulate(overload + Words{length});
    EXPECT_EQ(report.verdict(), "unstable");
    EXPECT_LT(report.number("/counts/in_flight"), 300'000);
    EXPECT_LT(report.measured("throughput"), 0.94);
    EXPECT_THAT(report.outcome.err,
                testing::ContainsRegex("It carried a load of 0.[0-9]+ of the 0.95 offered"));
  }
}

TEST(Run, NeedsNoMoreMemoryForARunTenTimesAsLong) {
  const auto peak = [](const char* slots) { return simulate(small + Words{slots}).outcome.peak_kib; };
  const long brief = peak("run.slots=150000");
  EXPECT_LT(peak("run.slots=1500000"), brief + brief / 2);
}

/// Whether the process has a handler for SIGINT.
bool catches_interrupt(int pid) {
  std::ifstream status("/proc/" + std::to_string(pid) + "/status");
  std::string word;
  while (status >> word && word != "SigCgt:") continue;
  unsigned long long signals = 0;
  status >> std::hex >> signals;
  return ((signals >> (SIGINT - 1)) & 1U) != 0;
}

TEST(Run, PrintsWhatItHasMeasuredOnCtrlC) {
  const Report report = simulate(small + Words{"run.slots=1e11"}, {nullptr, [](int pid) {
                                                                     while (!catches_interrupt(pid))
                                                                       usleep(1000);
                                                                     kill(pid, SIGINT);
                                                                   }});
  EXPECT_EQ(report.verdict(), "inconclusive");
  EXPECT_EQ(report.outcome.status, 3);
  EXPECT_GT(report.measured("delay"), 1);
  EXPECT_THAT(report.outcome.err, HasSubstr("Interrupted"));
}

TEST(Expect, FailsAMissPassesAClearHitAndDoubtsWhatTheRunCannotShow) {
  const Words run = small + Words{"run.slots=30000", "fabric.buffer=50"};
  EXPECT_EQ(simulate(run + Words{"expect.delay_p99={max=20}", "expect.throughput.min=0.4"}).outcome.status,
            0);
  const Report missed = simulate(run + Words{"expect.delay.max=1.001"});
  EXPECT_EQ(missed.outcome.status, 1);
  EXPECT_THAT(missed.check("expect delay"), StartsWith("fail"));
  EXPECT_EQ(simulate(run + Words{"expect.loss.max=1e-9"}).verdict(), "inconclusive");
}

}  // namespace
}  // namespace switchbench::test
