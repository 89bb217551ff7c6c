#include <cmath>

#include <gmock/gmock.h>

#include "testbench/support/conformance.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

Words crossbar(int ports) { return {"fabric.kind=crossbar", "fabric.ports=" + std::to_string(ports)}; }
Words voq(const std::string& scheduler) { return {"fabric.queues=voq", "fabric.scheduler=" + scheduler}; }
Words offered(const std::string& arrivals, double load) {
  return {"traffic.arrivals=" + arrivals, "traffic.load=" + std::to_string(load)};
}
Words slots(int count) { return {"run.slots=" + std::to_string(count)}; }
const Words saturated = {"traffic.arrivals=saturated"};
const Words saturated_cells = saturated + Words{"traffic.length=fixed"};

std::vector<Variant> variants() {
  std::vector<Variant> all;
  const auto add = [&](std::string name, const Words& settings) {
    std::replace(name.begin(), name.end(), '-', '_');
    all.push_back({name, Words{"fabric.kind=crossbar"} + settings});
    all.push_back({name + "_speedup", Words{"fabric.kind=crossbar", "fabric.speedup=2"} + settings});
  };
  for (const std::string scheduler : {"fcfs", "random", "round-robin"}) {
    add(scheduler, {"fabric.scheduler=" + scheduler});
    add(scheduler + "_unslotted", {"fabric.scheduler=" + scheduler, "traffic.arrivals=poisson"});
  }
  for (const char* scheduler : {"pim", "wavefront", "max-weight"}) add(scheduler, voq(scheduler));
  for (const char* scheduler : {"islip", "ilqf"})
    add(scheduler, voq(scheduler) + Words{"fabric.iterations=3"});
  return all;
}

INSTANTIATE_TEST_SUITE_P(Crossbar, Conformance, testing::ValuesIn(at_all_sizes(variants())), variant_name);

Report passing(const Words& settings) {
  Report report = simulate(settings);
  EXPECT_EQ(report.verdict(), "pass") << testing::PrintToString(settings) << report.outcome.err;
  return report;
}

/// `reference` is good to the share `error`. The run must be long enough for that to be a test.
void expect_near(const Report& report, const std::string& metric, double reference, double error = 0.005) {
  EXPECT_NEAR(report.measured(metric), reference, error * reference + 2 * report.half_width(metric))
      << metric;
  EXPECT_LT(report.half_width(metric), 0.025 * reference) << metric;
}

void expect_passed(const Report& report, const Words& checks) {
  for (const std::string& check : checks) EXPECT_THAT(report.check(check), StartsWith("pass")) << check;
}

// The figures with decimals below are reference values from an independent solver and simulator.

TEST(CrossbarUnslotted, MatchesTheReferenceForUniformTraffic) {
  const Report report = passing(crossbar(8) + offered("poisson", 0.4) + slots(300'000));
  expect_near(report, "delay", 4.016);
  expect_near(report, "blocking", 0.533);
  expect_near(report, "occupancy", 0.4 * 4.016);
  EXPECT_NEAR(report.predicted("delay", "paper"), 4.939010, 1e-6);
  EXPECT_NEAR(report.predicted("blocking", "paper", 7), 0.661842, 1e-6);
  EXPECT_NEAR(report.predicted("delay", "refined"), 4.016, 0.03 * 4.016);
  EXPECT_NEAR(report.predicted("saturation", "exact"), 8.0 / 15, 1e-9);
  EXPECT_NEAR(report.predicted("single_server_delay", "exact"), 1 / (1 - 0.4), 1e-9);
}

TEST(CrossbarUnslotted, MatchesTheReferenceWithSpeedUp) {
  const Report report =
      passing(crossbar(16) + offered("poisson", 0.7) + slots(120'000) + Words{"fabric.speedup=2"});
  expect_near(report, "delay", 4.913);
  expect_near(report, "blocking", 0.113);
  EXPECT_NEAR(report.predicted("delay", "paper"), 5.454858, 1e-6);
  EXPECT_NEAR(report.predicted("blocking", "paper"), 0.139601, 1e-6);
  // At 16 ns a slot, and with 3 ns of pipeline.
  EXPECT_NEAR((report.measured("delay") + report.measured("output_delay")) * 16 + 3,
              report.measured("latency_ns"), 0.05);
}

TEST(CrossbarUnslotted, MatchesTheReferenceWithAHotSpot) {
  const Report report = passing(crossbar(16) + offered("poisson", 0.3) + slots(150'000) +
                                Words{"traffic.destinations=hotspot", "traffic.hotspot=2"});
  expect_near(report, "delay", 2.604);
  expect_near(report, "blocking", 0.447);
  EXPECT_NEAR(report.predicted("delay", "paper"), 2.771333, 1e-6);
  EXPECT_NEAR(report.predicted("blocking", "paper"), 0.499593, 1e-6);
}

TEST(CrossbarUnslotted, SaturatesAsTheClosedNetworkDoes) {
  const Words base = saturated + slots(30'000);
  for (const std::string scheduler : {"fcfs", "random", "round-robin"}) {
    const Report report = passing(base + Words{"fabric.kind=crossbar", "fabric.inputs=6", "fabric.outputs=3",
                                               "fabric.scheduler=" + scheduler});
    expect_near(report, "throughput", 3.0 / (6 + 3 - 1), 0);
    expect_passed(report, {"throughput against exact", "throughput by port"});
  }
  expect_near(passing(base + crossbar(8) + Words{"fabric.speedup=2"}), "throughput", 0.8711, 1e-4);
  expect_passed(passing(base + crossbar(3) +
                        Words{"fabric.output_rates=[1,2,0.5]",
                              "traffic.destinations=[[0.5,0.5,0],[0.1,0.2,0.7],[0,0.9,0.1]]"}),
                {"throughput against exact", "throughput by port"});
}

TEST(CrossbarUnslotted, HoldsOnlyFcfsToTheProductFormWhenInputsDifferInRouting) {
  const Words diagonal = crossbar(8) + saturated + slots(60'000) + Words{"traffic.destinations=diagonal"};
  const Report fcfs = passing(diagonal);
  // From the transfer matrix of a long ring, whose largest eigenvalue is (1 + sqrt(17 / 9)) / 2.
  EXPECT_NEAR(fcfs.predicted("throughput", "exact"), 3 / std::sqrt(17.0), 1e-5);
  expect_passed(fcfs, {"throughput against exact"});
  EXPECT_FALSE(passing(diagonal + Words{"fabric.scheduler=random"}).has("/predicted/throughput"));
}

TEST(CrossbarUnslotted, WithOnePortIsTheSingleServerOfAnMmpp) {
  const Report report = passing(
      crossbar(1) + slots(3'000'000) +
      Words{"traffic.arrivals=mmpp", "traffic.rates=[1.3,0.1]", "traffic.generator=[[-0.3,0.3],[0.1,-0.1]]"});
  expect_near(report, "delay", 3.410707, 0);
  EXPECT_NEAR(report.predicted("delay_variance", "exact"), 24.66811 - 3.410707 * 3.410707, 1e-4);
  expect_passed(report, {"delay against exact", "delay_variance against exact", "occupancy against exact"});
  EXPECT_EQ(report.measured("blocking"), 0);
}

TEST(CrossbarUnslotted, WithALinkForEveryInputLosesWhatAnMM1KQueueDoes) {
  const Words base = crossbar(3) + offered("poisson", 0.5) + slots(200'000) + Words{"fabric.speedup=3"};
  const Report finite = passing(base + Words{"fabric.buffer=3"});
  expect_near(finite, "loss", 1.0 / 15, 0);
  expect_passed(finite,
                {"loss against exact", "overflow against exact", "delay by port", "blocking against exact"});
  expect_near(passing(base + Words{"measure.overflow_above=1"}), "overflow", 0.25, 0);
}

TEST(CrossbarUnslotted, StallingMovesTheQueueToTheSourceAndLeavesTheDelay) {
  const Words base = crossbar(4) + offered("poisson", 0.4) + slots(5000);
  const Report stalled = simulate(base + Words{"fabric.buffer=1", "fabric.when_full=stall"});
  const Report unlimited = simulate(base);
  EXPECT_EQ(stalled.text("/digest"), unlimited.text("/digest"));
  EXPECT_LT(stalled.measured("occupancy"), unlimited.measured("occupancy"));
  expect_passed(stalled, {"little's law"});
}

TEST(CrossbarUnslotted, GivenCellsOnSlotEdgesIsTheSlottedSwitch) {
  const Words base = crossbar(5) + offered("bernoulli", 0.6) + slots(5000) +
                     Words{"traffic.length=fixed", "fabric.scheduler=round-robin", "fabric.buffer=4"};
  const Report slotted = simulate(base);
  const Report unslotted = simulate(base + Words{"fabric.timing=unslotted"});
  EXPECT_GT(slotted.number("/counts/dropped"), 50);
  for (const char* metric : {"delay", "blocking", "occupancy", "overflow", "loss"}) {
    EXPECT_NEAR(unslotted.measured(metric), slotted.measured(metric), 0.002 * slotted.measured(metric))
        << metric;
  }
}

TEST(CrossbarSlotted, FifoSaturatesAtTheReferenceThroughputs) {
  for (const auto& [ports, throughput] : {std::pair(2, 0.750), {4, 0.655}, {8, 0.618}, {32, 0.593}}) {
    const Report report = passing(crossbar(ports) + saturated_cells + slots(400'000 / ports) +
                                  Words{"fabric.scheduler=random"});
    expect_near(report, "throughput", throughput, 0.001);
    EXPECT_NEAR(report.predicted("throughput", ports <= 16 ? "exact" : "refined"), throughput, 0.001);
  }
}

TEST(CrossbarSlotted, FifoMatchesTheReferenceDelay) {
  expect_near(
      passing(crossbar(8) + offered("bernoulli", 0.5) + slots(200'000) + Words{"fabric.scheduler=random"}),
      "delay", 2.48);
}

TEST(CrossbarSlotted, FcfsSharesASaturatedSwitchEquallyAmongItsInputs) {
  const Report report = passing(crossbar(4) + saturated_cells + slots(100'000));
  EXPECT_EQ(report.check("throughput by port"), "pass: 4 of 4 ports agree with theory");
  EXPECT_NEAR(report.measured("throughput", 0), report.measured("throughput", 3), 0.008);
}

TEST(CrossbarSlotted, WithALinkForEveryInputIsAnOutputQueuedSwitch) {
  for (const Words& queues : {Words{}, voq("wavefront")}) {
    const Report report = passing(crossbar(4) + queues + offered("bernoulli", 0.6) + slots(150'000) +
                                  Words{"fabric.speedup=4"});
    EXPECT_EQ(report.measured("delay"), 1);
    // The mean wait of a queue with binomial arrivals and one departure a slot.
    expect_near(report, "output_delay", 0.75 * 0.6 / (2 * (1 - 0.6)), 0);
  }
}

TEST(CrossbarVoq, OneRoundOfIslipMatchesTheReferenceDelays) {
  for (const auto& [load, delay] : {std::pair(0.5, 2.06), {0.6, 3.71}, {0.8, 23.2}}) {
    const Report report = passing(crossbar(8) + voq("islip") + offered("bernoulli", load) + slots(150'000));
    EXPECT_NEAR(report.measured("delay"), delay, 0.05 * delay);
  }
}

TEST(CrossbarVoq, IslipCarriesUniformLoadOf95PercentAt16Ports) {
  for (const char* rounds : {"fabric.iterations=1", "fabric.iterations=4"}) {
    const Report report =
        report_of("run", "crossbar-islip", slots(150'000) + Words{rounds, "run.warmup=20000"});
    EXPECT_THAT(report.verdict(), testing::AnyOf("pass", "inconclusive"));
    EXPECT_NEAR(report.measured("throughput"), 0.95, 0.001);
    EXPECT_LT(report.number("/counts/in_flight"), 0.005 * report.number("/counts/offered"));
  }
}

TEST(CrossbarVoq, OneRoundOfPimSaturatesWhereSomeInputsGetNoGrant) {
  for (const int ports : {2, 16}) {
    const Report report = passing(crossbar(ports) + saturated + slots(30'000) + Words{"fabric.queues=voq"});
    expect_near(report, "throughput", 1 - std::pow(1 - 1.0 / ports, ports), 0);
    expect_passed(report, {"throughput against exact", "matching"});
  }
}

TEST(CrossbarVoq, OneRoundOfPimCarriesNoMoreThanThatWhenOverloaded) {
  const Report report = simulate(crossbar(16) + offered("bernoulli", 1) + Words{"fabric.queues=voq"});
  EXPECT_EQ(report.verdict(), "unstable");
  expect_near(report, "throughput", 1 - std::pow(15.0 / 16, 16), 0);
  EXPECT_NEAR(report.predicted("saturation", "exact"), 1 - std::pow(15.0 / 16, 16), 1e-9);
}

TEST(CrossbarVoq, DiagonalLoadThatDefeatsIslipIsCarriedByMaxWeightOrBySpeedUp) {
  const Words base =
      crossbar(8) + offered("bernoulli", 0.92) + slots(40'000) + Words{"traffic.destinations=diagonal"};
  const Words islip = voq("islip") + Words{"fabric.iterations=4"};
  EXPECT_EQ(simulate(base + islip).verdict(), "unstable");
  EXPECT_NEAR(simulate(base + voq("max-weight")).measured("throughput"), 0.92, 0.003);
  EXPECT_NEAR(simulate(base + islip + Words{"fabric.speedup=2"}).measured("throughput"), 0.92, 0.003);
}

TEST(CrossbarStability, GoesByTheExactSaturationAndNotByThePapers) {
  const Words two_links = crossbar(8) + Words{"fabric.speedup=2"};
  const Report between = predict(two_links + offered("poisson", 0.85));
  EXPECT_EQ(between.verdict(), "pass");
  EXPECT_NEAR(between.predicted("saturation", "paper"), 0.8304, 2e-4);
  EXPECT_NEAR(between.predicted("saturation", "exact"), 0.8711, 1e-4);
  EXPECT_EQ(predict(two_links + offered("poisson", 0.872)).verdict(), "unstable");
  EXPECT_EQ(predict(crossbar(8) + offered("bernoulli", 0.61)).verdict(), "pass");
  EXPECT_EQ(predict(crossbar(8) + offered("bernoulli", 0.62)).verdict(), "unstable");
  EXPECT_EQ(predict(crossbar(8) + offered("bernoulli", 0.9) + Words{"fabric.buffer=8"}).verdict(), "pass");
  EXPECT_EQ(simulate(crossbar(8) + offered("poisson", 0.6)).outcome.status, 3);
}

TEST(CrossbarStability, AFullOutputIsUnstableUnlessOneInputFeedsItLikeClockwork) {
  const Words full = crossbar(2) + voq("max-weight") + offered("bernoulli", 1);
  EXPECT_EQ(predict(full).verdict(), "unstable");
  EXPECT_EQ(predict(full + Words{"traffic.destinations=[[0,1],[1,0]]"}).verdict(), "pass");
  const Words hot = crossbar(4) + voq("islip") + Words{"traffic.destinations=hotspot", "traffic.hotspot=3"};
  EXPECT_EQ(predict(hot + offered("bernoulli", 0.49)).verdict(), "pass");
  EXPECT_THAT(predict(hot + offered("bernoulli", 0.55)).outcome.out,
              HasSubstr("Output 0 is offered 1.1 times"));
}

TEST(CrossbarSelfSimilar, PredictsTheReferenceMomentsForThePapersTraces) {
  for (const auto& [scenario, mean, square] :
       {std::tuple("crossbar-paug", 4742.612, 1.915741e8), {"crossbar-poct", 594.3781, 1.681580e6}}) {
    const Report report = report_of("predict", scenario);
    EXPECT_NEAR(report.predicted("delay", "paper"), mean, 1e-6 * mean);
    EXPECT_NEAR(report.predicted("delay_variance", "paper", 3), square - mean * mean, 1e-6 * square);
    EXPECT_LT(report.predicted("single_server_delay", "exact"), mean);
  }
  const Report large = report_of("predict", "crossbar-paug", {"fabric.ports=64"});
  EXPECT_GT(large.predicted("delay", "paper", 63), large.predicted("single_server_delay", "exact"));
}

TEST(CrossbarSelfSimilar, ARunShorterThanTheSlowestTimeScaleIsInconclusiveAndSaysHowLongItNeeds) {
  const Report report = report_of("run", "crossbar-poct", slots(20'000));
  EXPECT_EQ(report.verdict(), "inconclusive");
  EXPECT_EQ(report.outcome.status, 3);
  EXPECT_THAT(report.outcome.out,
              testing::ContainsRegex("slowest time scale. It would need about [0-9.e+]+ slots"));
}

TEST(CrossbarKeys, TimingFollowsTheTrafficAndTheSchedulerTheQueues) {
  const auto resolved = [](const std::string& key, const Words& settings) {
    return predict(crossbar(2) + settings).text("/scenario/fabric/" + key);
  };
  const Words poisson = offered("poisson", 0.3);
  EXPECT_EQ(resolved("timing", {"traffic.load=0.3"}), "slotted");
  EXPECT_EQ(resolved("timing", offered("bursty", 0.3) + Words{"traffic.burst=4"}), "slotted");
  EXPECT_EQ(resolved("timing", poisson), "unslotted");
  EXPECT_EQ(resolved("timing", poisson + Words{"traffic.length=fixed"}), "slotted");
  EXPECT_EQ(resolved("timing", saturated), "unslotted");
  EXPECT_EQ(resolved("timing", saturated + voq("islip")), "slotted");
  EXPECT_EQ(resolved("scheduler", saturated), "fcfs");
  EXPECT_EQ(resolved("scheduler", saturated + Words{"fabric.queues=voq"}), "pim");
}

TEST(CrossbarKeys, BadInputExitsWith2AndSaysWhy) {
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"traffic.destinations=[[0.5,0.5],[0.5,0.4]]"}, "row 1 sums to 0.9"},
      {{"traffic.arrivals=mmpp", "traffic.rates=[1,0]", "traffic.generator=[[-1,1],[1,-2]]"}, "row 1"},
      {{"traffic.arrivals=self-similar", "traffic.hurst=0.6", "traffic.correlation=0.99"}, "out of reach"},
      {{"fabric.scheduler=islip"}, "islip needs fabric.queues = \"voq\""},
      {{"fabric.queues=voq", "fabric.timing=unslotted"}, "need a slotted crossbar"},
      {{"fabric.queues=voq", "fabric.iterations=9"}, "a slot needs 18 at least"},
      {{"fabric.iterations=2"}, "would ignore the key"},
      {{"fabric.timing=slotted", "fabric.output_rates=2"}, "would ignore the key"},
      {{"fabric.buffer=0"}, "includes the head packet"},
      {{"fabric.rtl=arbiter"}, "no block arbiter"}};
  for (const auto& [settings, cause] : cases) {
    Words arguments = {"predict", "crossbar", "--set", "fabric.ports=2"};
    for (const std::string& setting : settings) arguments = arguments + Words{"--set", setting};
    const Outcome outcome = run_program(arguments);
    EXPECT_EQ(outcome.status, 2) << cause;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

TEST(CrossbarRtl, GivesTheSameDigestWithAndWithoutTheArbiters) {
  const Words round_robin = {"fabric.scheduler=round-robin", "traffic.load=0.9", "fabric.buffer=3"};
  for (const Words& variant :
       {round_robin, round_robin + Words{"traffic.arrivals=poisson", "fabric.speedup=2"},
        voq("islip") + Words{"traffic.load=0.9", "fabric.iterations=3"}}) {
    for (const Words& size : {Words{"fabric.ports=1"}, Words{"fabric.inputs=70", "fabric.outputs=13"}}) {
      const Words base = Words{"fabric.kind=crossbar", "run.slots=100"} + size + variant;
      const Report with_rtl = simulate(base + Words{"fabric.rtl=arbiter"});
      EXPECT_THAT(with_rtl.check("lockstep"), testing::ContainsRegex("^pass: .* in [1-9][0-9]+ grants"));
      EXPECT_EQ(with_rtl.text("/digest"), simulate(base).text("/digest")) << testing::PrintToString(base);
    }
  }
}

}  // namespace
}  // namespace switchbench::test
