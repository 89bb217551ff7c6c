// The headroom that pause needs, its dynamic threshold and its shared pool.
#include <gmock/gmock.h>

#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

const Words lossless_line = {
    "fabric.kind=shared-memory", "fabric.ports=2",     "fabric.port_gbps=400",   "fabric.cell_bytes=256",
    "fabric.flow_control=pause", "fabric.cable_m=100", "fabric.pause_above=128", "traffic.load=0.3"};

Outcome size_headroom(const Words& settings, const Words& options = {"--json", "-"}) {
  Words arguments = Words{"size", "/dev/null", "--headroom"} + options;
  for (const std::string& setting : settings) arguments = arguments + Words{"--set", setting};
  return run_program(arguments);
}

void expect_headroom(const Words& settings, int cells) {
  const Report answer(size_headroom(settings));
  SCOPED_TRACE(testing::PrintToString(settings));
  EXPECT_EQ(answer.outcome.status, 0);
  EXPECT_EQ(answer.number("/headroom"), cells);
  EXPECT_EQ(answer.number("/loses_with"), cells - 1);
}

TEST(Headroom, IsTheSameOnAnyClock) {
  for (const Words& clock : {Words{}, Words{"clock.period_ns=0.05"}, Words{"clock.period_ns=1.7"}}) {
    expect_headroom(lossless_line + clock, 626);
    expect_headroom(lossless_line + clock + Words{"traffic.bytes=9000"}, 775);
    expect_headroom(lossless_line + clock + Words{"fabric.cable_m=3"}, 48);
    expect_headroom(lossless_line + clock + Words{"fabric.cable_m=3", "fabric.max_frame=9216"}, 200);
  }
}

TEST(Headroom, IsTheSameInAnyFabric) {
  for (const char* kind : {"output-buffered", "crosspoint", "crossbar"})
    expect_headroom(lossless_line + Words{std::string("fabric.kind=") + kind, "fabric.cable_m=3"}, 48);
}

// 3 m, a frame and the pause come to 3104 bytes, which hold 30 frames of 81 bytes, and none of 64 besides.
TEST(Headroom, IsFilledByFramesOneByteLongerThanACellIfThoseAreDenser) {
  const Words small_cells = lossless_line + Words{"fabric.cable_m=3", "fabric.cell_bytes=80"};
  expect_headroom(small_cells, 19 + 2 * 30 + 19);
  EXPECT_EQ(Report(size_headroom(small_cells)).number("/worst_bytes"), 81);
}

TEST(Headroom, OfCellsIsTheRoundTrip) {
  const Words cells = {"fabric.kind=shared-memory", "fabric.ports=4",        "fabric.flow_control=pause",
                       "fabric.link_delay=5",       "fabric.pause_above=10", "traffic.load=0.1"};
  expect_headroom(cells, 2 * 5 + 1);
  expect_headroom(cells + Words{"fabric.response_ns=40"}, 2 * 5 + 3 + 1);
}

// 905 quanta of 64 bytes take 1158.4 ns.
TEST(Headroom, SaysWhatTheStandardsResponseWouldAdd) {
  const Report assumed(size_headroom(lossless_line));
  EXPECT_EQ(assumed.number("/ieee_802_3/response_ns"), 1158.4);
  EXPECT_EQ(assumed.number("/ieee_802_3/headroom"), 1315);
  EXPECT_EQ(assumed.number("/loop_ns/reverse_frame"), 30.4);
  const std::string text = size_headroom(lossless_line, {}).out;
  for (const char* term :
       {"50000 bytes", "1520 bytes", "84 bytes", "assumed", "614 cells", "would add 689 cells"})
    EXPECT_THAT(text, testing::HasSubstr(term));
  expect_headroom(lossless_line + Words{"fabric.response_ns=1158.4"}, 1315);
  EXPECT_FALSE(Report(size_headroom(lossless_line + Words{"fabric.response_ns=0"})).has("/ieee_802_3"));
}

// At 100 Gb/s the loop is 12,500 + 1604 bytes, or 167 frames.
TEST(Headroom, FollowsEachPortsSpeed) {
  const Words mixed = lossless_line + Words{"fabric.port_gbps=[100,400]", "traffic.load=0.1"};
  const Report answer(size_headroom(mixed));
  EXPECT_EQ(answer.number("/speeds/0/headroom"), 626);
  EXPECT_EQ(answer.number("/speeds/1/headroom"), 179);
  EXPECT_EQ(answer.number("/speeds/1/loses_with"), 178);
  EXPECT_EQ(answer.number("/reserved"), 626 + 179 + 2 * 128);
  EXPECT_EQ(predict(mixed).number("/scenario/fabric/headroom/0"), 179);
}

// Bursts of short frames go from port 0 to a receiver that is seldom ready, against jumbo frames back to
// back.
TEST(Headroom, IsNeededUnderTrafficInBothDirections) {
  const Scratch scratch;
  std::string trace = "time (ns),input,output,length (bytes)\n";
  for (int round = 0; round < 150; ++round) {
    const std::string time = std::to_string(round * 40'000);
    for (int frame = 0; frame < 6; ++frame) trace += time + ",1,0,9216\n";
    for (int frame = 0; frame < 200; ++frame)
      trace += std::to_string(round * 40'000 + 300 + 3 * round) + ",0,1,64\n";
  }
  const Words both_ways =
      lossless_line + Words{"traffic.load=", "fabric.cable_m=3", "fabric.pause_above=40",
                            "sink.ready=[1,0.02]", "traffic.file=" + scratch.write("trace.csv", trace)};
  // Short frames alone need 1 + 128 + 1 cells, and with the line idle the other way 1 + 18 + 1.
  EXPECT_EQ(simulate(both_ways + Words{"fabric.headroom=[130,200]"}).number("/counts/dropped"), 0);
  const Report short_of_it = simulate(both_ways + Words{"fabric.headroom=[127,200]"});
  EXPECT_GT(short_of_it.number("/counts/dropped"), 0);
  EXPECT_EQ(short_of_it.verdict(), "pass");
}

const Words jammed_inputs = {"fabric.kind=shared-memory",
                             "fabric.inputs=4",
                             "fabric.outputs=1",
                             "fabric.flow_control=pause",
                             "fabric.link_delay=3",
                             "traffic.arrivals=saturated",
                             "run.slots=4000"};

// Each of n congested inputs settles at alpha B / (1 + n alpha) of the B cells that the headroom leaves.
TEST(ADynamicPause, SettlesAtItsShareOfTheFreeMemory) {
  const Words dynamic = jammed_inputs + Words{"fabric.buffer=328"};
  for (const double alpha : {0.25, 1.0}) {
    const Report report = simulate(dynamic + Words{"fabric.pause_alpha=" + std::to_string(alpha)});
    EXPECT_THAT(report.check("lossless"), testing::StartsWith("pass"));
    // The timeline has peaks, in which each input may also hold its 7 cells of headroom.
    const double level = 4 * alpha * 300 / (1 + 4 * alpha);
    EXPECT_THAT(report.number("/timeline/cells/0/150"),
                testing::AllOf(testing::Ge(level), testing::Le(level + 4 * 7)));
  }
  expect_refused("/dev/null", dynamic + Words{"fabric.pause_alpha=1", "fabric.kind=output-buffered"},
                 "only a shared memory");
}

TEST(ADynamicPause, StaysLosslessBesideAClassThatFillsTheMemory) {
  const Report report = simulate(
      jammed_inputs + Words{"traffic.arrivals=", "traffic.load=0.9", "traffic.classes=[0.1,0.9]",
                            "fabric.flow_control=[pause,none]", "fabric.buffer=100", "fabric.pause_alpha=8"});
  EXPECT_THAT(report.check("lossless"), testing::StartsWith("pass"));
  EXPECT_GT(report.number("/classes/1/measured/loss/value"), 0.5);
  EXPECT_GT(report.measured("paused"), 0.01);
}

TEST(ASharedHeadroom, SavesMemoryAndLosesOnlyIfTooManyNeedItAtOnce) {
  const Words shared =
      jammed_inputs + Words{"traffic.arrivals=incast", "traffic.flow_size=60", "traffic.period=400",
                            "fabric.pause_above=5", "fabric.buffer=34"};
  expect_refused("/dev/null", shared, "may hold 48 cells");
  EXPECT_EQ(simulate(shared + Words{"fabric.shared_headroom=14", "traffic.senders=2"}).measured("loss"), 0);
  const Report crowded = simulate(shared + Words{"fabric.shared_headroom=14"});
  EXPECT_GT(crowded.measured("loss"), 0);
  EXPECT_THAT(crowded.check("links"), testing::StartsWith("pass"));
  EXPECT_EQ(crowded.check("lossless"), "");
}

}  // namespace
}  // namespace switchbench::test
