#include <gmock/gmock.h>

#include <switchbench/analytic/services.hpp>
#include <switchbench/models/blocks/class_scheduler.hpp>

#include "testbench/support/agreement.hpp"
#include "testbench/support/seeded_fault.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const Words four_ports = {"fabric.kind=shared-memory", "fabric.ports=4", "run.slots=40000"};
const Words ethernet = {"fabric.port_gbps=400", "fabric.cell_bytes=256"};
const Words three = {"traffic.load=0.8", "traffic.classes=[0.375,0.375,0.25]"};
const Words paused = {"fabric.flow_control=pause", "fabric.link_delay=5", "fabric.pause_above=10"};
const Words incast = {"traffic.arrivals=incast", "traffic.senders=3", "traffic.flow_size=50"};

double of_class(const Report& report, int traffic_class, const std::string& metric) {
  return report.number("/classes/" + std::to_string(traffic_class) + "/measured/" + metric + "/value");
}

TEST(Classes, StrictPriorityGivesTheExactDelays) {
  for (const char* kind : {"fabric.kind=shared-memory", "fabric.kind=output-buffered"}) {
    const Report report = simulate(three + Words{kind, "fabric.ports=16", "run.slots=60000"});
    expect_exact(report, {"delay", "occupancy", "class0.delay", "class1.delay", "class2.delay"});
    EXPECT_NEAR(report.number("/classes/0/predicted/delay/exact"), 1.201, 5e-4);
    EXPECT_NEAR(report.number("/classes/1/predicted/delay/exact"), 2.205, 5e-4);
    EXPECT_NEAR(report.number("/classes/2/predicted/delay/exact"), 6.391, 5e-4);
  }
}

TEST(Classes, EverySchedulerHoldsTheSameBacklogAsOneQueue) {
  const double fifo = simulate(four_ports + Words{"traffic.load=0.8"}).measured("occupancy");
  for (const char* scheduler : {"strict", "wrr", "dwrr"})
    EXPECT_EQ(simulate(four_ports + three + Words{std::string("fabric.class_scheduler=") + scheduler})
                  .measured("occupancy"),
              fifo);
}

const Words overloaded =
    four_ports + Words{"fabric.outputs=1", "traffic.load=0.9", "fabric.policy=dynamic-threshold"};

TEST(Classes, WeightedOnesShareWhatAStrictOneLeaves) {
  const Report report = simulate(overloaded + ethernet +
                                 Words{"fabric.buffer=400", "traffic.bytes=imix", "traffic.load=0.6",
                                       "clock.period_ns=0.1", "traffic.classes=[0.1,0.45,0.45]",
                                       "fabric.class_scheduler=dwrr", "fabric.weights=[0,3,1]"});
  EXPECT_THAT(report.check("priority"), StartsWith("pass"));
  EXPECT_EQ(of_class(report, 0, "loss"), 0);
  EXPECT_NEAR(of_class(report, 1, "throughput_gbps") / of_class(report, 2, "throughput_gbps"), 3, 0.02);
  EXPECT_NEAR(4 * report.measured("throughput"), 1, 0.002);
}

TEST(Classes, OverloadedQueuesSettleAtTheirThresholds) {
  const Report report =
      simulate(overloaded + Words{"fabric.buffer=400", "traffic.load=1", "traffic.classes=[0.5,0.5]",
                                  "fabric.class_scheduler=wrr", "fabric.alpha=[2,1]"});
  const std::vector<double> levels = analytic::services::threshold_levels(400, {2, 1});
  EXPECT_THAT(levels, testing::ElementsAre(200, 100));
  EXPECT_NEAR(of_class(report, 0, "occupancy"), levels[0], 1);
  EXPECT_NEAR(of_class(report, 1, "occupancy"), levels[1], 1);
}

TEST(Classes, ACrossbarsUrgentClassHardlyFeelsTheRest) {
  for (const char* queues : {"fabric.queues=fifo", "fabric.queues=voq"}) {
    const Words crossbar = four_ports + Words{"fabric.kind=crossbar", queues};
    const Report report = simulate(crossbar + Words{"traffic.load=0.5", "traffic.classes=[0.4,0.6]"});
    EXPECT_THAT(report.check("priority"), StartsWith("pass"));
    EXPECT_NEAR(of_class(report, 0, "delay"),
                simulate(crossbar + Words{"traffic.load=0.2"}).measured("delay"), 0.02);
    EXPECT_GT(of_class(report, 1, "delay"), 1.5);
  }
}

TEST(Classes, HaveLimitsOfTheirOwn) {
  EXPECT_EQ(simulate(four_ports + three + Words{"expect.class0.delay_p99.max=4"}).verdict(), "pass");
  EXPECT_EQ(simulate(four_ports + three + Words{"expect.class2.delay_p99.max=4"}).verdict(), "fail");
}

TEST(Links, CreditsCarryTheirShareOfTheRoundTrip) {
  const Words credits = {"fabric.flow_control=credit", "fabric.link_delay=4", "traffic.arrivals=saturated",
                         "traffic.destinations=tornado"};
  for (const Words& kind : {Words{}, Words{"fabric.kind=crossbar", "fabric.timing=slotted"}}) {
    const Words fabric = four_ports + credits + kind + Words{"clock.cycles_per_slot=32"};
    const Report starved = simulate(fabric + Words{"fabric.credits=3"});
    expect_exact(starved, {"throughput"});
    EXPECT_NEAR(starved.measured("throughput"), 3.0 / 10, 1e-4);
    EXPECT_NEAR(starved.measured("paused"), 7.0 / 10, 1e-4);
    EXPECT_EQ(simulate(fabric + Words{"fabric.credits=10"}).measured("throughput"), 1);
  }
  EXPECT_EQ(predict(four_ports + credits + Words{"fabric.credits=3", "traffic.arrivals=", "traffic.load=0.4"})
                .verdict(),
            "unstable");
}

TEST(Links, APauseIsLosslessWithItsHeadroomAndStopsBystanders) {
  const Words settings = four_ports + paused + incast + Words{"traffic.load=0.2"};
  const Report enough = simulate(settings);
  EXPECT_EQ(enough.number("/scenario/fabric/headroom"), 2 * 5 + 1);
  EXPECT_THAT(enough.check("lossless"), StartsWith("pass"));
  EXPECT_GT(enough.measured("paused"), 0.05);
  EXPECT_GT(enough.measured("victim_delay"), 5);
  EXPECT_GT(simulate(settings + Words{"fabric.headroom=4"}).measured("loss"), 0);
}

TEST(Workloads, AnIncastQueuesAllButOneSendersCells) {
  const Report report = simulate(four_ports + incast);
  expect_exact(report, {"completion", "peak_occupancy"});
  EXPECT_EQ(report.measured("peak_occupancy"), 2 * 50);
  EXPECT_EQ(report.measured("completion"), 3 * 50);
  EXPECT_EQ(simulate(four_ports + incast + Words{"run.replications=2"}).measured("peak_occupancy"), 2 * 50);
  EXPECT_EQ(simulate(four_ports + incast + Words{"fabric.kind=crossbar"}).measured("completion"), 3 * 50);
  EXPECT_EQ(simulate(four_ports + incast + Words{"fabric.buffer=20"}).measured("incomplete"), 1);
}

TEST(Workloads, AnAllToAllWithoutConflictsTakesItsOwnLength) {
  EXPECT_EQ(simulate(four_ports + Words{"traffic.arrivals=all-to-all", "traffic.flow_size=20"})
                .measured("completion"),
            3 * 20);
}

TEST(Workloads, ReadADistributionAsEachGroupPublishesIt) {
  const Scratch scratch;
  const auto mean_size = [&](const std::string& text) {
    // At so light a load, a flow takes its own length.
    return simulate(four_ports + Words{"traffic.arrivals=flows", "traffic.load=0.005", "run.slots=1e6",
                                       "traffic.flow_size=" + scratch.write("sizes", text)})
        .measured("completion");
  };
  EXPECT_NEAR(mean_size("0 0\r\n10 50\r\n30 100\r\n"), 13, 0.8);
  EXPECT_NEAR(mean_size("size,share\n0,0\n10,0.5\n30,1\n"), 13, 0.8);
  EXPECT_NEAR(mean_size("6 1 0\n6 1 0.5\n14 1 1\n"), 8.25, 0.5);
  EXPECT_NEAR(mean_size("20.0\n10 0.5\n30 1.0\n"), 20, 1);
}

TEST(Workloads, PermutationsMeetNoContention) {
  for (const std::string name :
       {"transpose", "bit-reverse", "bit-complement", "shuffle", "tornado", "permutation"}) {
    const Words settings = {"fabric.kind=crossbar", "fabric.ports=16", "traffic.load=0.9", "run.slots=2000",
                            "traffic.destinations=" + name};
    EXPECT_EQ(simulate(settings).measured("delay"), 1) << name;
  }
}

TEST(Bytes, ALineCarriesWhatOverheadAndCellsAllow) {
  const Words full =
      four_ports + ethernet + Words{"traffic.arrivals=saturated", "traffic.destinations=tornado"};
  EXPECT_NEAR(simulate(full + Words{"traffic.bytes=1536"}).measured("throughput_gbps"), 400 * 1536.0 / 1556,
              0.2);
  const Report wasteful = simulate(full + Words{"traffic.bytes=257"});
  EXPECT_NEAR(wasteful.measured("throughput_gbps"), 400 * 257.0 / 512, 0.2);
  EXPECT_NEAR(wasteful.measured("cell_efficiency"), 257.0 / 512, 1e-9);
  EXPECT_NEAR(simulate(full + Words{"traffic.bytes=257", "clock.period_ns=0.16"}).measured("throughput"), 1,
              1e-3);

  const Words loaded = four_ports + ethernet + Words{"traffic.bytes=257", "traffic.load=0.6"};
  EXPECT_NEAR(predict(loaded).predicted("saturation", "exact"), 277.0 / 512, 1e-9);
  EXPECT_EQ(simulate(loaded).verdict(), "unstable");
}

TEST(Bytes, CutThroughSavesAPacketsTimeOnACapture) {
  const Scratch scratch;
  const Words replay =
      Words{"fabric.kind=output-buffered", "fabric.ports=2"} + ethernet +
      Words{"traffic.file=" +
            scratch.write("trace.csv", "time (ns),input,output,length (bytes)\n0,0,1,1516\n1000,1,0,1516\n")};
  const Report stored = simulate(replay);
  EXPECT_EQ(stored.number("/counts/delivered"), 2);
  EXPECT_EQ(stored.measured("delay"), 6 + 6 - 1);
  EXPECT_EQ(stored.measured("peak_bytes"), 6 * 256);
  EXPECT_EQ(simulate(replay + Words{"fabric.cut_through=true"}).measured("delay"), 6);
}

TEST(Services, RefuseWhatCannotWork) {
  const Scratch scratch;
  const Words load = four_ports + Words{"traffic.load=0.5"};
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"traffic.classes=[0.5,0.4]"}, "sum to 0.9"},
      {ethernet + Words{"traffic.bytes=[[64,0.5],[1500,0.6]]"}, "sum to 1.1"},
      {{"traffic.arrivals=flows", "traffic.flow_size=" + scratch.write("falls", "1 0\n5 60\n9 50\n20 100\n")},
       "falls:3: the distribution falls"},
      {ethernet + Words{"fabric.buffer=1 KiB"}, "6 cells is larger than the 4"},
      {paused + Words{"fabric.buffer=100", "fabric.headroom=200"}, "beyond the buffer"},
      {paused + Words{"fabric.buffer=60"}, "may hold 84 cells"},
      {paused + Words{"fabric.resume_below=0"}, "deadlock"},
      {ethernet + Words{"fabric.flow_control=credit", "fabric.credits=5"}, "deadlock"},
      {{"fabric.buffer=12 MiB"}, "needs fabric.cell_bytes"},
      {{"fabric.ports=8", "traffic.destinations=transpose"}, "a power of 4"}};
  for (const auto& [settings, cause] : cases) expect_refused("/dev/null", load + settings, cause);
}

struct LastFirst final : models::blocks::ClassScheduler {
  using ClassScheduler::ClassScheduler;
  std::uint32_t choose(Port output, const Heads& heads, Cycles cycle) override {
    return heads[2] != 0 ? 2 : ClassScheduler::choose(output, heads, cycle);
  }
};

TEST(SeededFault, AnInvertedPriority) {
  EXPECT_THAT(
      breach_of(four_ports + three, [](models::FabricConfig& config) { config.blocks.use<LastFirst>(); }, {}),
      StartsWith("priority: cycle"));
}

TEST(SeededFault, AWrongWeight) {
  EXPECT_THAT(breach_of(overloaded + Words{"fabric.buffer=400", "traffic.classes=[0.5,0.5]",
                                           "fabric.class_scheduler=dwrr", "fabric.weights=[8,8]"},
                        [](models::FabricConfig& config) { ++config.classes.weights[0]; }, {}),
              HasSubstr("more than its share"));
}

TEST(SeededFault, ASlowLine) {
  EXPECT_THAT(breach_of(four_ports + ethernet + Words{"traffic.load=0.5", "clock.period_ns=0.1"},
                        [](models::FabricConfig& config) { config.lines->gbps = 399; }, {}),
              StartsWith("service: cycle"));
}

TEST(SeededFault, ALostCredit) {
  EXPECT_THAT(breach_of(four_ports + Words{"traffic.load=0.5", "fabric.flow_control=credit",
                                           "fabric.credits=8", "fabric.link_delay=2"},
                        {}, [](models::LinkConfig& links) { --links.credits; }),
              HasSubstr("came late"));
}

TEST(SeededFault, ALatePause) {
  EXPECT_THAT(
      breach_of(four_ports + paused + incast, {}, [](models::LinkConfig& links) { ++links.pause_above; }),
      HasSubstr("a pause had reached it"));
}

TEST(SeededFault, ALostCreditWithClasses) {
  EXPECT_THAT(breach_of(four_ports + three +
                            Words{"fabric.flow_control=credit", "fabric.credits=4", "fabric.link_delay=2"},
                        {}, [](models::LinkConfig& links) { --links.credits; }),
              StartsWith("links: cycle"));
}

TEST(SeededFault, ALatePauseWithClasses) {
  EXPECT_THAT(breach_of(four_ports + paused + incast + three, {},
                        [](models::LinkConfig& links) { ++links.pause_above; }),
              StartsWith("links: cycle"));
}

}  // namespace

}  // namespace switchbench::test
