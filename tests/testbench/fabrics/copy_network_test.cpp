#include <cmath>

#include <gmock/gmock.h>

#include "testbench/support/conformance.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

Words policy(const std::string& scheduler, bool split) {
  return {"fabric.kind=copy-network", "fabric.scheduler=" + scheduler,
          split ? "fabric.split=true" : "fabric.split=false"};
}

Words paper_traffic(const std::string& fanout, double load) {
  return {"fabric.ports=32", "traffic.mean_fanout=2", "traffic.fanout=" + fanout,
          "traffic.load=" + std::to_string(load)};
}

INSTANTIATE_TEST_SUITE_P(CopyNetwork, Conformance,
                         testing::ValuesIn(at_all_sizes({{"cyclic", policy("cyclic", false)},
                                                         {"cyclic_split", policy("cyclic", true)},
                                                         {"acyclic", policy("acyclic", false)},
                                                         {"acyclic_split", policy("acyclic", true)}})),
                         variant_name);

/// Reference values from an independent simulator, good to about 0.5%.
struct DelayCase {
  const char* scheduler;
  bool split;
  const char* fanout;
  double load;
  double delay;  // of the last port if acyclic
};

class CopyNetworkDelay : public testing::TestWithParam<DelayCase> {};

TEST_P(CopyNetworkDelay, MatchesAnIndependentSimulator) {
  const DelayCase& given = GetParam();
  const int port = given.scheduler == std::string("acyclic") ? 31 : -1;
  const Report report =
      simulate(policy(given.scheduler, given.split) + paper_traffic(given.fanout, given.load) +
               Words{port < 0 ? "run.slots=150000" : "run.slots=400000"});
  EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
  EXPECT_NEAR(report.measured("delay", port), given.delay,
              0.005 * given.delay + 2 * report.half_width("delay", port));
  EXPECT_LT(report.half_width("delay", port), 0.025 * given.delay);
}

INSTANTIATE_TEST_SUITE_P(Reference, CopyNetworkDelay,
                         testing::Values(DelayCase{"acyclic", false, "fixed", 0.8, 1.333},
                                         DelayCase{"acyclic", false, "geometric", 0.8, 2.38},
                                         DelayCase{"acyclic", true, "fixed", 0.8, 1.333},
                                         DelayCase{"acyclic", true, "geometric", 0.8, 1.905},
                                         DelayCase{"cyclic", false, "fixed", 0.9, 1.111},
                                         DelayCase{"cyclic", false, "geometric", 0.9, 1.429},
                                         DelayCase{"cyclic", true, "fixed", 0.9, 1.111},
                                         DelayCase{"cyclic", true, "geometric", 0.9, 1.270}));

/// The entries of Sikdar and Manjunath's Tables 1 to 3 that are above 1e-4. Table 3 has none, so its
/// largest stands in.
struct LossCase {
  int table;
  const char* fanout;
  int buffer;
  double load;
  double loss;
  int slots;
};

class CopyNetworkLoss : public testing::TestWithParam<LossCase> {};

TEST_P(CopyNetworkLoss, MatchesThePapersTable) {
  const LossCase& given = GetParam();
  const int port = given.table == 1 ? 31 : -1;
  const Report report = report_of(
      "run", "copy-table-" + std::to_string(given.table),
      paper_traffic(given.fanout, given.load) +
          Words{"fabric.buffer=" + std::to_string(given.buffer), "run.slots=" + std::to_string(given.slots)});
  EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
  EXPECT_NEAR(report.measured("loss", port), given.loss, 2 * report.half_width("loss", port));
  EXPECT_LT(report.half_width("loss", port), 0.35 * given.loss);
}

INSTANTIATE_TEST_SUITE_P(Tables, CopyNetworkLoss,
                         testing::Values(LossCase{1, "fixed", 4, 0.80, 0.000221, 1'000'000},
                                         LossCase{1, "fixed", 4, 0.85, 0.002556, 300'000},
                                         LossCase{1, "fixed", 4, 0.90, 0.024025, 200'000},
                                         LossCase{1, "fixed", 8, 0.90, 0.002488, 400'000},
                                         LossCase{1, "geometric", 4, 0.80, 0.011688, 200'000},
                                         LossCase{1, "geometric", 4, 0.85, 0.050244, 200'000},
                                         LossCase{1, "geometric", 4, 0.90, 0.169924, 200'000},
                                         LossCase{1, "geometric", 8, 0.80, 0.001048, 1'200'000},
                                         LossCase{1, "geometric", 8, 0.85, 0.012765, 200'000},
                                         LossCase{1, "geometric", 8, 0.90, 0.112832, 200'000},
                                         LossCase{2, "geometric", 4, 0.90, 0.000399, 300'000},
                                         LossCase{3, "geometric", 4, 0.90, 0.000062, 500'000}));

TEST(CopyNetwork, SaturatesWhereAnIndependentSimulatorDoes) {
  for (const auto& [ports, throughput] : {std::pair(4, 0.848), {8, 0.885}, {16, 0.938}, {32, 0.969}}) {
    const Report report = simulate(
        policy("cyclic", false) + Words{"fabric.ports=" + std::to_string(ports), "traffic.arrivals=saturated",
                                        "traffic.fanout=geometric", "traffic.mean_fanout=2"});
    EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
    EXPECT_NEAR(report.measured("throughput"), throughput, 0.005 * throughput) << ports;
    EXPECT_FALSE(report.has("/measured/delay"));
  }
}

TEST(CopyNetwork, FourPortsWithFanOutTwoCarryAFullLoad) {
  const Report report =
      simulate(policy("cyclic", false) +
               Words{"fabric.ports=4", "traffic.arrivals=saturated", "traffic.mean_fanout=2"});
  EXPECT_DOUBLE_EQ(report.measured("throughput"), 1);
}

TEST(CopyNetwork, DelaysTwiceWhatThePaperSaysNearSaturation) {
  const Report report =
      simulate(policy("cyclic", false) + paper_traffic("geometric", 0.95) + Words{"run.slots=400000"});
  EXPECT_NEAR(report.predicted("delay", "paper"), 1.41, 0.005);
  EXPECT_NEAR(report.measured("delay"), 2.8, 0.05 + 2 * report.half_width("delay"));
}

TEST(CopyNetwork, IsUnstableAtALoadThatThePaperCallsStable) {
  const Report report = simulate(policy("cyclic", false) + paper_traffic("geometric", 0.98));
  EXPECT_NEAR(report.predicted("delay", "paper"), 1.73, 0.005);
  EXPECT_EQ(report.verdict(), "unstable");
  EXPECT_EQ(report.outcome.status, 3);
  EXPECT_NEAR(report.measured("throughput"), 0.969, 0.002);
  EXPECT_THAT(report.outcome.err, HasSubstr("It carried a load of 0.96"));
  EXPECT_FALSE(report.has("/measured/delay"));
}

TEST(CopyNetwork, PredictsTheUnbufferedLastPort) {
  const Report report = report_of("predict", "copy-unbuffered");
  EXPECT_NEAR(report.predicted("overflow", "exact", 63), 2.504319e-4, 1e-10);
  EXPECT_NEAR(report.predicted("overflow", "paper", 63), 2.504319e-4, 1e-10);
  EXPECT_NEAR(report.predicted("overflow", "chernoff", 63), 3.775176e-3, 1e-9);
  EXPECT_NEAR(report.predicted("loss", "exact", 63), 4.379576e-4, 1e-10);
}

TEST(CopyNetwork, WithoutBuffersAgreesWithExactTheoryUnderEveryPolicy) {
  const Words traffic = {"fabric.inputs=6",
                         "fabric.outputs=5",
                         "fabric.buffer=0",
                         "traffic.fanout=[0.2,0.5,0,0.3]",
                         "traffic.unicast_fraction=0.25",
                         "traffic.load=[0.9,0.2,1.5,0,0.7,1.1]"};
  for (const char* scheduler : {"cyclic", "acyclic"}) {
    for (const bool split : {false, true}) {
      const Report report = simulate(policy(scheduler, split) + traffic);
      EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
      for (const char* check :
           {"loss against exact", "overflow against exact", "loss by port", "overflow by port"}) {
        EXPECT_THAT(report.check(check), StartsWith("pass")) << check;
      }
    }
  }
}

TEST(CopyNetwork, GivesTheSameDigestWithAndWithoutRtl) {
  for (const char* size : {"fabric.ports=2", "fabric.ports=13", "fabric.ports=128"}) {
    for (const char* scheduler : {"cyclic", "acyclic"}) {
      const Words base = policy(scheduler, size[13] == '1') + Words{size,
                                                                    "traffic.fanout=geometric",
                                                                    "traffic.mean_fanout=1.8",
                                                                    "traffic.load=0.95",
                                                                    "fabric.buffer=3",
                                                                    "run.slots=300"};
      const Report with_rtl = simulate(base + Words{"fabric.rtl=running-adder"});
      EXPECT_THAT(with_rtl.check("lockstep"), StartsWith("pass"));
      EXPECT_EQ(with_rtl.text("/digest"), simulate(base).text("/digest")) << size;
    }
  }
}

}  // namespace
}  // namespace switchbench::test
