#include <gmock/gmock.h>

#include "testbench/traffic/planned_traffic.hpp"

namespace switchbench::test {
namespace {

using ::testing::HasSubstr;

const Words tester = {"fabric.ports=4", "traffic.arrivals=constant"};
const std::string all_to_one = "traffic.destinations=[[1,0,0,0],[1,0,0,0],[1,0,0,0],[1,0,0,0]]";

TEST(Constant, AGapIsInProportionToThePacketBeforeIt) {
  const auto sent =
      PlannedTraffic(tester + Words{"traffic.load=[0,0.25,0,0]", "traffic.cells=[[1,0.5],[5,0.5]]"})
          .packets(2000);
  ASSERT_GT(sent.size(), 100);
  std::int64_t due = 0;
  for (const auto& [slot, packet] : sent) {
    EXPECT_EQ(slot, due);
    due += 4 * static_cast<std::int64_t>(packet.length);
  }
}

TEST(Constant, AFullLineDoesNotDrift) {
  // A byte takes 80 ps, and a slot 20,480.
  std::int64_t ps = 0;
  const Words line = {"fabric.ports=1", "fabric.port_gbps=100", "fabric.cell_bytes=256", "traffic.bytes=imix",
                      "traffic.load=1"};
  for (const auto& [slot, packet] : PlannedTraffic(tester + line).packets(500'000)) {
    ASSERT_EQ(slot, ps / 20'480);
    ps += 80 * (std::int64_t{packet.bytes} + 20);
  }
  EXPECT_GE(ps / 20'480, 500'000);
}

TEST(Constant, OnlyTheFullInputsOfRandomTrafficGoBackToBack) {
  for (const std::string arrivals : {"bernoulli", "poisson"}) {
    const auto slots_of = [&](const char* loads, Port input) {
      std::vector<std::int64_t> slots;
      for (const auto& sent :
           PlannedTraffic({"fabric.ports=2", "traffic.arrivals=" + arrivals, "traffic.cells=3", loads})
               .packets(300)) {
        if (sent.packet.input == input) slots.push_back(sent.slot);
      }
      return slots;
    };
    const std::vector<std::int64_t> full = slots_of("traffic.load=[1,0.5]", 0);
    ASSERT_EQ(full.size(), 100);
    for (std::size_t index = 0; index < full.size(); ++index) EXPECT_EQ(full[index], 3 * index);
    EXPECT_EQ(slots_of("traffic.load=[1,0.5]", 1), slots_of("traffic.load=[0.9,0.5]", 1));
  }
}

TEST(Constant, InputsInStepFillAnOutputExactlyOnEveryFabric) {
  for (const Words& fabric :
       std::vector<Words>{{"fabric.kind=output-buffered"},
                          {"fabric.kind=shared-memory"},
                          {"fabric.kind=crosspoint"},
                          {"fabric.kind=crossbar"},
                          {"fabric.kind=crossbar", "fabric.queues=voq"},
                          {"fabric.kind=crossbar", "fabric.timing=unslotted", "traffic.length=fixed"},
                          {"fabric.kind=multicast-switch"}}) {
    SCOPED_TRACE(fabric.back());
    const Words full = tester + fabric + Words{all_to_one, "traffic.load=0.25"};
    const Report report = simulate(full);
    EXPECT_EQ(report.verdict(), "pass");
    // Four come at once, and leave after 1, 2, 3 and 4 slots. A copy network adds one.
    EXPECT_NEAR(report.measured("delay"), fabric.back() == "fabric.kind=multicast-switch" ? 3.5 : 2.5, 1e-3);
    EXPECT_EQ(simulate(full + Words{"traffic.load=0.26"}).verdict(), "unstable");
  }
}

TEST(Constant, AWindowThatCutsAPacketFailsNoCheck) {
  // Each of the window's 32 parts has the same number of packets, which is a little more than the load gives.
  const Report report = simulate(tester + Words{"fabric.kind=output-buffered", "traffic.destinations=tornado",
                                                "traffic.cells=128", "traffic.load=0.4998",
                                                "run.slots=131072", "run.warmup=200"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.measured("offered_load"), 0.5);
  EXPECT_GE(report.half_width("offered_load"), 0.0002);
}

TEST(Constant, LoadsThatBeatAgainstEachOtherAreConclusive) {
  for (const char* slots : {"run.slots=auto", "run.slots=30000", "run.slots=50000"}) {
    EXPECT_EQ(simulate(tester + Words{"fabric.kind=shared-memory", all_to_one,
                                      "traffic.load=[0.1,0.13,0.21,0.3]", slots})
                  .verdict(),
              "pass");
  }
}

TEST(Constant, ABufferThatIsStillFillingIsNotConclusive) {
  EXPECT_EQ(simulate(tester + Words{"fabric.kind=shared-memory", "fabric.buffer=100000", all_to_one,
                                    "traffic.load=0.2502", "run.slots=50000"})
                .verdict(),
            "inconclusive");
}

TEST(Constant, IsSizedButNotSplit) {
  const Words shared = tester + Words{"fabric.kind=shared-memory", all_to_one, "traffic.load=0.2"};
  Words size = {"size", "/dev/null", "--loss", "0", "--json", "-"};
  for (const std::string& setting : shared) size.insert(size.end(), {"--set", setting});
  EXPECT_EQ(Report(run_program(size)).number("/buffer"), 3);  // the fourth goes straight on
  EXPECT_THAT(run_settings(shared + Words{"fabric.buffer=2", "run.method=splitting"}).err,
              HasSubstr("evenly spaced"));
  EXPECT_THAT(run_settings(shared + Words{"traffic.load=1.1"}).err, HasSubstr("back to back"));
}

TEST(FarTail, IsMeasuredAndLimitedByClass) {
  const Scratch scratch;
  // Of 5,000 cells, ten wait for one slot and ten for two.
  std::string text = "time,input,output\n";
  for (int slot = 0; slot < 4980; ++slot) {
    for (int input = 0; input < (slot % 498 == 0 ? 3 : 1); ++input)
      text += std::to_string(4 * slot) + "," + std::to_string(input) + ",0\n";
  }
  const Words replay = {"fabric.kind=output-buffered", "fabric.ports=4", "traffic.classes=[1,0]",
                        "traffic.file=" + scratch.write("t.csv", text)};
  const Report report = simulate(replay + Words{"expect.class0.delay_p999.max=2"});
  EXPECT_EQ(report.measured("delay_p99"), 1);
  EXPECT_EQ(report.measured("delay_p999"), 3);
  EXPECT_THAT(report.check("expect class0.delay_p999"), testing::StartsWith("fail"));
}

TEST(FarTail, HasNoUpperLimitInAShortRun) {
  const Words light = {"fabric.kind=output-buffered", "fabric.ports=2", "traffic.load=0.1",
                       "expect.delay_p999.max=50"};
  EXPECT_THAT(simulate(light + Words{"run.slots=10000"}).check("expect delay_p999"),
              testing::StartsWith("inconclusive"));
  EXPECT_THAT(simulate(light + Words{"run.slots=200000"}).check("expect delay_p999"),
              testing::StartsWith("pass"));
}

}  // namespace
}  // namespace switchbench::test
