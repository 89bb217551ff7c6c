// Figures for packets of several cells and for classes, against values worked out elsewhere.
#include <gmock/gmock.h>

#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

double class_figure(const Report& report, int index, const std::string& metric) {
  return report.number("/classes/" + std::to_string(index) + "/measured/" + metric + "/value");
}

TEST(ALongPacket, TakesASlotACellInAnEmptySwitch) {
  constexpr int cells = 6;
  const auto delay = [](const Words& fabric) {
    return simulate(fabric + Words{"fabric.ports=1", "traffic.cells=6", "traffic.arrivals=incast",
                                   "traffic.flow_size=6", "traffic.period=40", "run.slots=1280"})
        .measured("total_delay");
  };
  for (const char* kind : {"output-buffered", "shared-memory", "crosspoint", "crossbar"})
    EXPECT_EQ(delay({std::string("fabric.kind=") + kind}), cells) << kind;
  EXPECT_EQ(delay({"fabric.kind=crossbar", "fabric.queues=voq", "fabric.switching=packet"}), cells);

  // Where it is stored whole, each step begins in the slot in which the one before ends.
  constexpr int more = cells - 1;
  EXPECT_EQ(delay({"fabric.kind=output-buffered", "fabric.channels=2"}), more + cells / 2);
  EXPECT_EQ(delay({"fabric.kind=crossbar", "fabric.speedup=2"}), more + cells + more);
  EXPECT_EQ(delay({"fabric.kind=crossbar", "fabric.queues=voq", "fabric.speedup=2"}),
            more + cells / 2 + more);
}

// Pollaczek and Khinchine in slots: a packet of n cells comes with probability load / n, and waits
// load (n - 1) / (2 (1 - load)) for the line.
TEST(ALongPacket, WaitsForItsLineAsInASingleQueue) {
  const Report report = simulate({"fabric.kind=crosspoint", "fabric.ports=1", "traffic.cells=4",
                                  "traffic.load=0.5", "run.slots=200000"});
  expect_reference(report, "delay", 4 + 1.5, 0, 0.02);
  expect_reference(report, "throughput", 0.5, 0, 0.02);
}

// A single cell needs no room if its output is idle, so the law fails a memory that drops it there.
TEST(ALongPacket, ThatIsRefusedLeavesItsOutputToAnotherClass) {
  const Report report = simulate({"fabric.kind=shared-memory", "fabric.ports=6", "fabric.buffer=4",
                                  "traffic.cells=[[1,0.7],[4,0.3]]", "traffic.classes=[0.5,0.5]",
                                  "traffic.load=0.9", "run.slots=20000"});
  EXPECT_THAT(report.check("buffer"), testing::StartsWith("pass"));
}

// All come at once, and wait behind those for a slow output. So each one more for an idle output is a
// packet's time on the line, 16.08 slots, later than the one before.
TEST(ALongPacket, BehindAStalledOneStillTakesItsTimeOnTheLine) {
  const Scratch scratch;
  std::string trace = "time (ns),input,output,length (bytes)\n";
  for (int packet = 0; packet < 8; ++packet) trace += "0,0,0,4096\n";
  std::vector<double> sums;
  for (const char* more : {"0,0,1,4096\n", "0,0,2,4096\n", "0,0,3,4096\n"}) {
    const Report report = simulate({"fabric.kind=output-buffered", "fabric.inputs=1", "fabric.outputs=4",
                                    "fabric.port_gbps=100", "fabric.cell_bytes=256", "fabric.buffer=16",
                                    "fabric.when_full=stall", "sink.ready=[0.01,1,1,1]",
                                    "traffic.file=" + scratch.write("trace.csv", trace += more)});
    sums.push_back(report.measured("delay") * report.number("/counts/delivered"));
  }
  EXPECT_NEAR((sums[2] - sums[1]) - (sums[1] - sums[0]), 16.08, 1);
}

const Words saturated_fifo = {"fabric.kind=crossbar", "fabric.ports=8", "fabric.scheduler=random",
                              "traffic.arrivals=saturated", "run.slots=100000"};

// Equal packets begin and end together, so the switch is one of single cells with a longer slot.
TEST(PacketSwitching, SaturatesAFifoCrossbarAsSingleCellsDo) {
  expect_reference(simulate(saturated_fifo + Words{"fabric.switching=packet", "traffic.cells=8"}),
                   "throughput", 0.6184, 0, 0.01);
}

// A plain loop of round-robin outputs and packets of 8 cells carries 0.5385 over three million slots. PULP's
// stream_xbar, which interleaves too but has a tree for its arbiter, carries 0.547.
TEST(CellSwitching, SaturatesAFifoCrossbarAsAPlainLoopDoes) {
  const Words interleaved = saturated_fifo + Words{"fabric.scheduler=round-robin"};
  expect_reference(simulate(interleaved + Words{"traffic.cells=8"}), "throughput", 0.5385, 0.001, 0.01);
}

const Words overloaded_outputs = {"fabric.inputs=8",
                                  "fabric.outputs=4",
                                  "traffic.load=1",
                                  "traffic.classes=[0.5,0.5]",
                                  "fabric.class_scheduler=wrr",
                                  "fabric.flow_control=credit",
                                  "fabric.credits=64",
                                  "run.slots=6000",
                                  "run.warmup=1000"};

TEST(Weights, ShareAnOverloadedOutput) {
  for (const Words& fabric : {Words{"fabric.kind=crosspoint"},
                              Words{"fabric.kind=crossbar", "fabric.queues=voq", "fabric.iterations=3"}}) {
    for (const int heavy : {0, 1}) {
      const Report report = simulate(overloaded_outputs + fabric +
                                     Words{heavy == 0 ? "fabric.weights=[3,1]" : "fabric.weights=[1,3]"});
      EXPECT_NEAR(class_figure(report, heavy, "throughput") / report.measured("throughput"), 0.75, 0.005);
      EXPECT_NEAR(report.measured("throughput"), 0.5, 0.002);
    }
  }
}

// Input 0 has short packets of class 0, and input 1 long ones.
TEST(Weights, ShareACrossbarsBytesWhateverSizeEachInputSends) {
  std::string trace = "time (ns),input,output,length (bytes),class\n";
  for (int time = 0; time < 60'000; time += 125) {
    for (const char* packet : {",0,0,64,0\n", ",1,0,1500,0\n", ",2,0,1500,1\n"})
      trace += std::to_string(time) + packet;
  }
  const Scratch scratch;
  const Report report = simulate(
      {"fabric.kind=crossbar", "fabric.inputs=3", "fabric.outputs=1", "fabric.switching=packet",
       "fabric.port_gbps=100", "fabric.cell_bytes=64", "fabric.buffer=100", "traffic.classes=[0.5,0.5]",
       "fabric.class_scheduler=dwrr", "traffic.file=" + scratch.write("trace.csv", trace)});
  EXPECT_NEAR(class_figure(report, 0, "throughput_gbps") / class_figure(report, 1, "throughput_gbps"), 1,
              0.05);
}

// A second class gives each input more to choose from, so a matching that stays maximal can only gain.
TEST(Weights, CostACrossbarNoThroughput) {
  for (const Words& fabric : {Words{}, Words{"fabric.queues=voq", "fabric.scheduler=wavefront"}}) {
    const Words full = fabric + Words{"fabric.kind=crossbar", "fabric.ports=8",
                                      "traffic.load=1",       "fabric.flow_control=credit",
                                      "fabric.credits=64",    "run.slots=4000",
                                      "run.warmup=1000"};
    const double alone = simulate(full).measured("throughput");
    for (const char* weights : {"fabric.weights=[3,1]", "fabric.weights=[1,3]"}) {
      const Words weighted = {"traffic.classes=[0.5,0.5]", "fabric.class_scheduler=wrr", weights};
      EXPECT_GT(simulate(full + weighted).measured("throughput"), alone - 0.01) << weights;
    }
  }
}

TEST(StrictPriority, GivesACrosspointSwitchAnOutputQueuesDelays) {
  const Report report = simulate({"fabric.kind=crosspoint", "fabric.ports=16", "traffic.load=0.8",
                                  "traffic.classes=[0.375,0.375,0.25]", "run.slots=60000"});
  expect_exact(report, {"class0.delay", "class1.delay", "class2.delay"});
  EXPECT_NEAR(class_figure(report, 0, "delay"), 1.201, 0.005);
  EXPECT_NEAR(class_figure(report, 1, "delay"), 2.205, 0.03);
  EXPECT_NEAR(class_figure(report, 2, "delay"), 6.391, 0.25);
}

// IMIX's mean frame, once padded, is (7 x 64 + 4 x 576 + 1500) / 12 bytes, and takes 20 more on the line.
TEST(Imix, CrossesAVoqCrossbarWholeButLaterThanOutputBuffers) {
  const Words imix = {"fabric.ports=8",   "fabric.port_gbps=100", "fabric.cell_bytes=64",
                      "traffic.load=0.6", "traffic.bytes=imix",   "run.slots=80000"};
  const Words voq = {"fabric.kind=crossbar", "fabric.queues=voq", "fabric.scheduler=islip",
                     "fabric.iterations=3"};
  constexpr double frame = (7 * 64 + 4 * 576 + 1500) / 12.0;
  const auto delay = [&](const Words& fabric) {
    const Report report = simulate(imix + fabric);
    EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
    expect_reference(report, "throughput_gbps", 60 * frame / (frame + 20), 0, 0.03);
    return report.measured("total_delay");
  };
  const double buffered = delay({"fabric.kind=output-buffered"});
  const double by_packet = delay(voq + Words{"fabric.switching=packet"});
  EXPECT_NEAR(delay({"fabric.kind=shared-memory"}), buffered, 0.01 * buffered);
  EXPECT_GT(by_packet, 1.1 * buffered);
  // A packet that crosses cell by cell is stored once more, to be put together.
  EXPECT_GT(delay(voq), by_packet);
}

TEST(Blocking, IsNotReportedBehindLinksWhoseTimeItWouldInclude) {
  const Words fifo = {"fabric.kind=crossbar", "fabric.ports=4", "traffic.load=0.3", "run.slots=2000"};
  EXPECT_TRUE(simulate(fifo).has("/measured/blocking"));
  EXPECT_FALSE(simulate(fifo + Words{"fabric.link_delay=3"}).has("/measured/blocking"));
}

}  // namespace
}  // namespace switchbench::test
