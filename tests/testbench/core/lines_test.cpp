// An Ethernet line keeps its own rate, whatever the core behind it or the receiver before it does.
#include <gmock/gmock.h>

#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

const Words two_lines = {
    "fabric.kind=shared-memory",          "fabric.ports=2", "fabric.port_gbps=400", "fabric.cell_bytes=256",
    "traffic.destinations=[[0,1],[1,0]]", "run.slots=30000"};
const Words shortest_frames = two_lines + Words{"traffic.bytes=64", "traffic.load=0.9"};

bool warns_of_its_core(const Report& report) {
  return report.outcome.out.find("the core is too slow") != std::string::npos;
}

// A frame of 64 bytes takes 84 on the line, and a slot of 256 in the core.
TEST(ASlowCore, DropsAtTheInputsOfASwitchThatDrops) {
  for (const char* kind : {"shared-memory", "output-buffered", "crosspoint", "crossbar"}) {
    const Report report =
        simulate(shortest_frames + Words{std::string("fabric.kind=") + kind, "fabric.buffer=1000"});
    EXPECT_EQ(report.verdict(), "pass") << kind;
    EXPECT_NEAR(report.measured("loss"), 1 - 84.0 / 256 / 0.9, 0.004);
    EXPECT_EQ(report.measured("input_loss"), report.measured("loss"));
    EXPECT_EQ(report.number("/scenario/fabric/input_buffer"), 65);
    EXPECT_TRUE(warns_of_its_core(report));
  }
}

TEST(ASlowCore, IsUnstableWhereNothingIsDropped) {
  const Report report = simulate(shortest_frames);
  EXPECT_EQ(report.verdict(), "unstable");
  EXPECT_NEAR(report.measured("throughput"), 84.0 / 256, 1e-4);
}

TEST(ASlowCore, FillsTheInputWithWhatPauseAndCreditsCount) {
  const Words bursts = shortest_frames + Words{"traffic.load=0.3", "fabric.buffer=1000", "fabric.cable_m=2"};
  for (const Words& control : {Words{"fabric.flow_control=pause", "fabric.pause_above=6"},
                               Words{"fabric.flow_control=credit", "fabric.credits=12"}}) {
    const Report report = simulate(bursts + control);
    EXPECT_THAT(report.check("lossless"), testing::StartsWith("pass"));
    EXPECT_GT(report.measured("paused"), 0.05);
    EXPECT_EQ(report.measured("peak_occupancy"), 0);  // the memory itself is never needed
  }
}

TEST(ASlowCore, IsNoticedInATraceToo) {
  const Scratch scratch;
  const auto replay = [&](const char* bytes) {
    return simulate(
        {"fabric.kind=shared-memory", "fabric.ports=2", "fabric.port_gbps=400", "fabric.cell_bytes=256",
         "traffic.file=" +
             scratch.write("trace.csv", std::string("time (ns),length (bytes)\n0,") + bytes + "\n")});
  };
  EXPECT_TRUE(warns_of_its_core(replay("257")));
  EXPECT_FALSE(warns_of_its_core(replay("1024")));
}

// 1500 bytes take 1536 in the core, so a long enough flow overruns any buffer.
TEST(ASlowCore, IsNoticedWhenOnlyABurstShowsIt) {
  const Words flows = two_lines + Words{"traffic.arrivals=flows", "traffic.load=0.5", "fabric.buffer=100",
                                        "run.slots=200000"};
  EXPECT_TRUE(warns_of_its_core(simulate(flows + Words{"traffic.flow_size=3 MB"})));
  EXPECT_FALSE(warns_of_its_core(simulate(flows + Words{"traffic.flow_size=3 kB"})));
}

TEST(AFastCore, TakesTheShortestFramesAtTheLinesRate) {
  const Report report = simulate(shortest_frames + Words{"fabric.buffer=1000", "clock.period_ns=0.105"});
  EXPECT_EQ(report.measured("loss"), 0);
  EXPECT_NEAR(report.measured("throughput"), 0.9, 0.01);
  EXPECT_FALSE(warns_of_its_core(report));
}

// With a slot of 160 bytes' time, the mean frame takes 374 on the line and 333 in the core. A port that took
// the longer of the two for each frame would need 419.
TEST(LongFrames, MakeUpTheTimeThatShortOnesLose) {
  const Words imix =
      two_lines + Words{"traffic.bytes=imix", "clock.period_ns=0.2", "traffic.load=1.2", "fabric.buffer=200"};
  EXPECT_GT(simulate(imix).measured("throughput"), 0.99);
  EXPECT_LT(simulate(imix + Words{"fabric.output_lead=0"}).measured("throughput"), 0.95);
  const Report report = simulate(
      two_lines + Words{"traffic.bytes=imix", "clock.period_ns=0.2", "traffic.load=0.9", "run.slots=400000"});
  EXPECT_EQ(report.verdict(), "pass");
}

/// One frame of 1500 bytes from port 0 to port 1, in a core so fast that its slots hardly show.
Report lone_frame(const Words& settings) {
  const Scratch scratch;
  return simulate(Words{"fabric.kind=shared-memory", "fabric.ports=2", "fabric.cell_bytes=256",
                        "clock.period_ns=0.002",
                        "traffic.file=" +
                            scratch.write("one.csv", "time (ns),input,output,length (bytes)\n0,0,1,1500\n")} +
                  settings);
}

// It takes 30.4 ns at 400 Gb/s and 121.6 at 100, and its first cell 5.12 at 400.
TEST(ALoneFrame, TakesTheTimeOfEachLineAndOfTheCable) {
  const std::vector<std::tuple<Words, double, double>> cases = {
      {{"fabric.port_gbps=400"}, 30.4, 60.8},
      {{"fabric.port_gbps=400", "fabric.cable_m=2.5"}, 30.4, 73.3},
      {{"fabric.port_gbps=400", "fabric.kind=output-buffered"}, 30.4, 60.8},
      {{"fabric.port_gbps=400", "fabric.cut_through=true"}, 5.12, 35.52},
      {{"fabric.port_gbps=[400,100]"}, 30.4, 152},
      {{"fabric.port_gbps=[400,100]", "fabric.cut_through=true"}, 5.12, 126.72},
      {{"fabric.port_gbps=[100,400]", "fabric.cut_through=true"}, 121.6, 152}};
  for (const auto& [settings, first_bit, whole] : cases) {
    const Report report = lone_frame(settings);
    EXPECT_NEAR(report.measured("first_bit_latency_ns"), first_bit, 0.1) << settings.back();
    EXPECT_NEAR(report.measured("latency_ns"), whole, 0.1) << settings.back();
  }
}

TEST(AFastPort, OverloadsASlowOne) {
  const Words step_down =
      two_lines + Words{"fabric.port_gbps=[400,100]", "traffic.bytes=1024", "traffic.load=[0.8,0.8]"};
  const Report report = simulate(step_down + Words{"fabric.kind=output-buffered", "fabric.buffer=100"});
  EXPECT_NEAR(report.measured("throughput", 0), 0.25, 1e-3);
  EXPECT_NEAR(report.measured("throughput", 1), 0.8, 0.05);
  EXPECT_EQ(predict(step_down).verdict(), "unstable");
  EXPECT_NEAR(predict(step_down).predicted("saturation", "exact"), 0.25, 1e-9);
  expect_refused("/dev/null", step_down + Words{"fabric.port_gbps=[400,100,100]"}, "fabric.port_gbps");
}

TEST(ASlowReceiver, TakesItsShareOfTheLine) {
  const Words one_port = {"fabric.kind=output-buffered", "fabric.ports=1", "sink.ready=0.25",
                          "run.slots=100000"};
  const Words line = {"fabric.port_gbps=400", "fabric.cell_bytes=256", "clock.period_ns=0.1"};
  for (const Words& sizes : {line, line + Words{"traffic.bytes=imix"}, Words{"traffic.cells=5"}}) {
    const Report overloaded = simulate(one_port + sizes + Words{"traffic.load=0.8"});
    EXPECT_EQ(overloaded.verdict(), "unstable");
    EXPECT_NEAR(overloaded.measured("throughput"), 0.25, 0.012) << sizes.back();
    EXPECT_NE(simulate(one_port + sizes + Words{"traffic.load=0.2"}).verdict(), "unstable");
  }
}

TEST(ASender, WeighsItsClassesAsTheSwitchDoes) {
  const Words crowded = two_lines + Words{"traffic.bytes=[[300,0.5],[1500,0.5]]", "traffic.load=2",
                                          "clock.period_ns=0.1", "traffic.classes=[0.5,0.5]"};
  const auto share_of_second = [&](const Words& scheduler) {
    const Report report = simulate(crowded + scheduler);
    EXPECT_THAT(report.check("links"), testing::StartsWith("pass"));
    return report.number("/classes/1/measured/throughput/value");
  };
  EXPECT_NEAR(share_of_second({"fabric.class_scheduler=dwrr", "fabric.weights=[6,18]"}), 0.75, 0.02);
  EXPECT_NEAR(share_of_second({"fabric.class_scheduler=wrr", "fabric.weights=[3,1]"}), 0.25, 0.03);
  EXPECT_LT(share_of_second({}), 0.1);
}

}  // namespace
}  // namespace switchbench::test
