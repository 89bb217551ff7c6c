#include "testbench/support/agreement.hpp"
#include "testbench/support/conformance.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const Words schedulers = {"random", "round-robin", "longest-queue", "oldest-cell"};

Words scheduled(const std::string& scheduler) {
  return {"fabric.kind=crosspoint", "fabric.scheduler=" + scheduler};
}

INSTANTIATE_TEST_SUITE_P(Crosspoint, Conformance,
                         testing::ValuesIn(at_all_sizes({{"random", scheduled("random")},
                                                         {"round_robin", scheduled("round-robin")},
                                                         {"longest_queue", scheduled("longest-queue")},
                                                         {"oldest_cell", scheduled("oldest-cell")}})),
                         variant_name);

/// Reference values from an independent solver, and from an independent simulator good to about 0.5%.
struct BurstyCase {
  int ports;
  int buffer;
  double load;
  int burst;
  double chain_delivered;
  double delivered;
  double delay;
  int slots;
};

class CrosspointBursts : public testing::TestWithParam<BurstyCase> {};

TEST_P(CrosspointBursts, MatchTheReferenceValues) {
  const BurstyCase& given = GetParam();
  const Report report = report_of(
      "run", "crosspoint",
      {"fabric.ports=" + std::to_string(given.ports), "fabric.buffer=" + std::to_string(given.buffer),
       "traffic.load=" + std::to_string(given.load), "traffic.burst=" + std::to_string(given.burst),
       "run.slots=" + std::to_string(given.slots)});
  EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
  EXPECT_NEAR(1 - report.predicted("loss", "paper"), given.chain_delivered, 1e-6);
  expect_reference(report, "loss", 1 - given.delivered, 0.005, 0.06);
  expect_reference(report, "delay", given.delay, 0.005, 0.02);
}

INSTANTIATE_TEST_SUITE_P(Reference, CrosspointBursts,
                         testing::Values(BurstyCase{2, 2, 0.9, 4, 0.832189, 0.8322, 2.127, 1'000'000},
                                         BurstyCase{8, 8, 0.9, 8, 0.853654, 0.8531, 9.68, 300'000},
                                         BurstyCase{32, 8, 0.9, 8, 0.857961, 0.8564, 11.63, 100'000},
                                         BurstyCase{8, 64, 1.0, 8, 0.983000, 0.9726, 120, 1'000'000}));

TEST(Crosspoint, WithOneCellBuffersDeliversTheExactShareUnderEveryScheduler) {
  for (const std::string& scheduler : schedulers) {
    for (const auto& [ports, delivered] : {std::pair(2, 5.0 / 6), {4, 0.835461}}) {
      const Report report = report_of("run", "crosspoint-one-cell",
                                      scheduled(scheduler) + Words{"fabric.ports=" + std::to_string(ports)});
      expect_exact(report, {"throughput", "loss", "delay", "occupancy"});
      EXPECT_NEAR(report.predicted("throughput", "exact"), delivered, 1e-6);
      expect_reference(report, "throughput", delivered, 0, 0.005);
    }
  }
}

TEST(Crosspoint, WithUnlimitedBuffersHasTheOutputBufferedMeanDelayUnderEveryScheduler) {
  const Words traffic = {"fabric.inputs=70", "fabric.outputs=5", "traffic.load=0.05", "run.slots=100000"};
  const double delay = 1 + (69.0 / 70) * 0.7 / (2 * 0.3);  // of a slotted queue with binomial arrivals
  std::vector<double> variances;
  for (const std::string& scheduler : schedulers) {
    const Report report = simulate(scheduled(scheduler) + traffic);
    expect_exact(report, {"delay", "occupancy"});
    EXPECT_NEAR(report.predicted("delay", "exact"), delay, 1e-9);
    variances.push_back(report.measured("delay_variance"));
    if (scheduler == "oldest-cell") expect_exact(report, {"delay_variance", "delay_p99"});
  }
  EXPECT_LT(variances.back(), 0.7 * variances.front());
}

TEST(Crosspoint, LosesLeastByServingTheLongestQueue) {
  const auto loss = [](const std::string& scheduler) {
    return simulate(scheduled(scheduler) +
                    Words{"fabric.ports=8", "fabric.buffer=3", "traffic.load=0.95", "run.slots=50000"})
        .measured("loss");
  };
  const double least = loss("longest-queue");
  for (const char* other : {"random", "round-robin", "oldest-cell"})
    EXPECT_LT(least, 0.8 * loss(other)) << other;
}

TEST(Crosspoint, DoesNotJudgeASmallLossByTheChain) {
  const Report report = report_of("run", "crosspoint", {"traffic.burst=1", "run.slots=300000"});
  EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
  EXPECT_GT(report.measured("loss"), 4 * report.predicted("loss", "paper"));
  EXPECT_THAT(report.check("loss against paper"), HasSubstr("outside its range"));
}

TEST(Crosspoint, HasARefinedModelThatIsCloseWhereTheChainIsSeveralfoldLow) {
  const Report report = report_of(
      "run", "crosspoint",
      {"traffic.burst=1", "fabric.ports=4", "traffic.load=0.5", "run.method=splitting", "run.slots=20000"});
  EXPECT_LT(report.predicted("loss", "paper"), report.measured("loss") / 3);
  EXPECT_NEAR(report.predicted("loss", "refined") / report.measured("loss"), 1, 0.3);
}

TEST(Crosspoint, SaysWhenTheChainIsTooLargeToWaitFor) {
  EXPECT_TRUE(report_of("predict", "crosspoint", {"fabric.ports=32", "fabric.buffer=64"})
                  .has("/predicted/loss/paper"));
  const Report large = report_of("predict", "crosspoint", {"fabric.ports=512", "fabric.buffer=256"});
  EXPECT_FALSE(large.has("/predicted/loss"));
  EXPECT_THAT(large.outcome.err, HasSubstr("chain is left out"));
}

TEST(Crosspoint, GivesTheSameDigestWithAndWithoutRtl) {
  for (const char* size : {"fabric.ports=1", "fabric.ports=5", "fabric.ports=70"}) {
    const Words base =
        scheduled("round-robin") + Words{size, "fabric.buffer=2", "traffic.load=0.95", "run.slots=200"};
    const Report with_rtl = simulate(base + Words{"fabric.rtl=arbiter"});
    EXPECT_THAT(with_rtl.check("lockstep"), StartsWith("pass"));
    EXPECT_THAT(with_rtl.check("lockstep"), testing::Not(HasSubstr(" 0 grants")));
    EXPECT_EQ(with_rtl.text("/digest"), simulate(base).text("/digest")) << size;
  }
}

TEST(Crosspoint, RefusesWhatCannotBeBuilt) {
  expect_refused("crosspoint", {"fabric.buffer=0"}, "fabric.buffer: every cell waits");
  expect_refused("crosspoint", {"fabric.rtl=arbiter"}, "only the round-robin scheduler");
  const Outcome fast = run_program(
      {"run", "crosspoint", "--set", "fabric.scheduler=longest-queue", "--set", "clock.cycles_per_slot=3"});
  EXPECT_EQ(fast.status, 2);
  EXPECT_THAT(fast.err, HasSubstr("a slot needs 4 at least"));
}

}  // namespace
}  // namespace switchbench::test
