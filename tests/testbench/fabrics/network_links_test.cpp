#include <gmock/gmock.h>

#include "common/catalog.hpp"
#include "testbench/support/agreement.hpp"
#include "testbench/support/vcd.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const Words linked_tree = {"fabric.kind=network", "fabric.topology=fat-tree", "fabric.radix=2",
                           "fabric.levels=2",     "run.slots=3000",           "run.precision=1"};
const Words ethernet = {"fabric.port_gbps=100", "fabric.cell_bytes=64"};

/// One end sends to another, through three nodes, and its packets never meet.
const Words three_in_a_row = {"fabric.kind=network",     "fabric.topology=mesh",
                              "fabric.size=[3]",         "traffic.arrivals=constant",
                              "traffic.load=[0.05,0,0]", "traffic.destinations=[[0,0,1],[1,0,0],[1,0,0]]",
                              "run.slots=4000",          "run.precision=1"};

TEST(NetworkLinks, OneNodeIsThatSwitchBehindItsLinks) {
  for (const Words& links :
       {Words{"fabric.flow_control=credit", "fabric.credits=5", "traffic.cells=3"},
        Words{"fabric.flow_control=pause", "fabric.pause_above=3", "traffic.classes=[0.5,0.5]"},
        ethernet + Words{"traffic.bytes=imix", "traffic.classes=[0.5,0.5]", "fabric.cable_m=3",
                         "fabric.flow_control=['none','pause']", "fabric.pause_above=30"}}) {
    for (const std::string kind : {"shared-memory", "crossbar"}) {
      const Words run = links + Words{"traffic.load=0.5", "run.slots=1000", "run.warmup=0"};
      EXPECT_EQ(simulate(run + Words{"fabric.kind=network", "fabric.topology=butterfly", "fabric.radix=4",
                                     "fabric.levels=1", "node.kind=" + kind})
                    .text("/digest"),
                simulate(run + Words{"fabric.ports=4", "fabric.kind=" + kind}).text("/digest"))
          << kind << " " << links[0];
    }
  }
}

// A node takes 2 slots and a link 3. The 7 further cells count once, or at each node that puts them together.
TEST(NetworkLinks, APacketIsCutThroughWhereItsCellsStayTogether) {
  const Words row = three_in_a_row + Words{"fabric.link_delay=3", "fabric.end_delay=0"};
  const auto extra_slots = [&](const Words& node) {
    const Report single = simulate(row + node);
    const Report longer = simulate(row + node + Words{"traffic.cells=8"});
    EXPECT_EQ(longer.measured("wait"), 0);
    return (longer.measured("latency_cycles") - single.measured("latency_cycles")) / 16;
  };
  EXPECT_EQ(extra_slots({"node.kind=output-buffered"}), 7);
  EXPECT_EQ(extra_slots({"node.kind=crossbar", "node.switching=packet"}), 7);
  EXPECT_EQ(extra_slots({"node.kind=crossbar", "node.switching=cell"}), 3 * 7);
}

// 1,000 bytes more take 80 ns: on each of four lines, or once if the frame is cut through.
TEST(NetworkLinks, AFrameTakesItsTimeOnceOnEachLine) {
  for (const auto& [cut, lines] : {std::pair("false", 4), std::pair("true", 1)}) {
    const Words row = three_in_a_row + ethernet +
                      Words{"node.kind=shared-memory", std::string("fabric.cut_through=") + cut};
    EXPECT_NEAR(simulate(row + Words{"traffic.bytes=1500"}).measured("latency_ns") -
                    simulate(row + Words{"traffic.bytes=500"}).measured("latency_ns"),
                lines * 80, lines * 5.12);
  }
}

TEST(NetworkLinks, AnOverloadedOutputStopsItsClassBackToTheEndsAndStaysFull) {
  const Words to_one = {"traffic.arrivals=saturated", "traffic.classes=[0.1,0.9]", "fabric.link_delay=2",
                        "traffic.destinations=[[1,0,0,0],[1,0,0,0],[1,0,0,0],[1,0,0,0]]"};
  for (const Words& links :
       {Words{"fabric.flow_control=credit", "fabric.credits=24", "traffic.cells=3"},
        Words{"fabric.flow_control=pause", "fabric.pause_above=20", "traffic.cells=[[1,0.5],[4,0.5]]"},
        ethernet + Words{"fabric.flow_control=pause", "fabric.pause_above=80", "traffic.bytes=1004"}}) {
    for (const Words& node : {Words{"node.kind=shared-memory", "node.buffer=2000"},
                              Words{"node.kind=crossbar", "node.queues=voq"}}) {
      SCOPED_TRACE(links.back() + " " + node[0]);
      const Report report = simulate(linked_tree + to_one + links + node);
      EXPECT_NEAR(report.measured("throughput"), 1.0 / 4, 0.005);
      EXPECT_GT(report.measured("paused"), 0.1);
      EXPECT_THAT(report.check("links"), StartsWith("pass"));
      EXPECT_THAT(report.check("lossless"), StartsWith("pass"));
    }
  }
}

TEST(NetworkLinks, TheDefaultHeadroomIsEachLinksOwn) {
  const Words paused = linked_tree + Words{"node.kind=output-buffered",
                                           "traffic.arrivals=saturated",
                                           "fabric.flow_control=pause",
                                           "fabric.pause_above=2",
                                           "fabric.link_delay=20",
                                           "fabric.end_delay=1",
                                           "sink.ready=0.2"};
  const Report report = simulate(paused);
  EXPECT_EQ(report.measured("loss"), 0);
  EXPECT_GT(report.measured("paused"), 0.1);
  EXPECT_GT(simulate(paused + Words{"fabric.headroom=10"}).measured("loss"), 0);
}

TEST(NetworkLinks, APausedClassIsLosslessBesideOneThatIsNot) {
  const Report report =
      simulate(linked_tree + Words{"node.kind=shared-memory", "node.buffer=40", "traffic.load=0.9",
                                   "traffic.classes=[0.7,0.3]", "fabric.flow_control=['pause','none']",
                                   "fabric.pause_above=6"});
  EXPECT_GT(report.number("/classes/1/measured/loss/value"), 0);
  EXPECT_EQ(report.number("/classes/0/measured/loss/value"), 0);
  EXPECT_EQ(report.number("/classes/0/measured/loss/half_width"), 0);
}

TEST(NetworkLinks, PausesThatWaitInACircleAreNamed) {
  const Words ring = {"fabric.kind=network",       "fabric.topology=torus",      "fabric.size=[6]",
                      "node.kind=crossbar",        "traffic.arrivals=saturated", "traffic.classes=[0,1]",
                      "fabric.flow_control=pause", "fabric.pause_above=1",       "run.slots=40000"};
  expect_refused("/dev/null", ring, "this can deadlock");
  EXPECT_THAT(simulate(ring + Words{"fabric.allow_deadlock=true"}).check("deadlock"),
              testing::ContainsRegex("^fail.*node_[0-5]>node_[0-5] class 1, node_"));
}

// The other class's cells take no turn from it, so it is as if they were not there.
TEST(NetworkLinks, TheUrgentClassOfVirtualChannelsIsNotDelayedByTheOther) {
  const Words mesh = {"fabric.size=[4,4]", "run.slots=20000", "run.precision=1"};
  const Report both =
      report_of("run", "mesh", mesh + Words{"traffic.classes=[0.25,0.75]", "traffic.load=0.48"});
  const Report alone = report_of("run", "mesh", mesh + Words{"node.vcs=2", "traffic.load=0.12"});
  EXPECT_NEAR(both.number("/classes/0/measured/delay/value"), alone.measured("delay"),
              0.02 * alone.measured("delay"));
  EXPECT_GT(both.number("/classes/1/measured/delay/value"), 1.3 * alone.measured("delay"));
}

TEST(NetworkLinks, ANodeThatBreaksALawIsNamed) {
  std::vector<testbench::FabricKind> kinds = testbench::built_in_kinds();
  int nodes = 0;
  for (testbench::FabricKind& kind : kinds) {
    kind.configure = [&nodes, configure = kind.configure](testbench::Scenario& scenario,
                                                          models::FabricConfig config) {
      if (++nodes == 2) config.classes.scheduler = models::Classes::Scheduler::wrr;
      if (nodes == 2) config.classes.weights = {1, 1};
      return configure(scenario, config);
    };
  }
  EXPECT_THAT(simulate(linked_tree + Words{"node.kind=output-buffered", "traffic.load=0.7",
                                           "traffic.classes=[0.5,0.5]"},
                       {&kinds})
                  .check("priority"),
              testing::ContainsRegex("^fail: cycle [0-9]+: in node_0_1, "));
}

/// The waveforms of the middle node of the three.
std::string middle_waves(const Words& settings) {
  Scratch scratch;
  Words arguments = {"run", "/dev/null", "--waves", scratch.path("net.vcd")};
  for (const std::string& setting : three_in_a_row + settings + Words{"fabric.wave_nodes=['node_1']"})
    arguments.insert(arguments.end(), {"--set", setting});
  static_cast<void>(run_program(arguments));
  return scratch.read("net.vcd");
}

/// Those that one of its wires takes, in order.
std::vector<std::uint64_t> values_of(const std::string& waves, const std::string& wire) {
  const Changes changes = read_vcd(waves).at(".fabric.node_1." + wire);
  std::vector<std::uint64_t> values;
  for (const auto& [time, value] : changes) values.push_back(value);
  return values;
}

TEST(NetworkLinks, WavesShowTheChosenNodes) {
  const std::string router = middle_waves({"node.kind=crossbar", "node.queues=vc", "traffic.cells=3"});
  EXPECT_THAT(router, testing::Not(HasSubstr("node_0")));
  // A packet's three cells are all in the channel, or on their way, before the first goes on.
  std::vector<std::uint64_t> cells = values_of(router, "cells.input0.vc0");
  cells.resize(7);
  EXPECT_THAT(cells, testing::ElementsAre(0, 1, 2, 3, 2, 1, 0));

  const std::string fabric = middle_waves({"node.kind=output-buffered"});
  EXPECT_THAT(fabric, testing::Not(HasSubstr("node_0")));
  EXPECT_THAT(values_of(fabric, "core.grants.output0"), testing::Contains(1).Times(testing::Ge(4000 / 20)));
}

// A pause leaves at the link's sender the frames that were under way. They must not add up to a buffer.
// Here the core is twice as fast as the line, and runs two frames ahead of it.
TEST(NetworkLinks, APausedLinkHoldsOnlyWhatWasUnderWay) {
  const std::string waves = middle_waves(
      ethernet + Words{"traffic.arrivals=poisson", "traffic.load=[0.9,0.9,0]", "traffic.bytes=500",
                       "traffic.destinations=[[0,0,1],[0,0,1],[1,0,0]]", "node.kind=shared-memory",
                       "fabric.flow_control=pause", "fabric.pause_above=20", "clock.period_ns=0.16",
                       "fabric.output_lead=32"});
  const std::vector<std::uint64_t> waiting = values_of(waves, "links.class0.waiting.input0");
  EXPECT_THAT(waiting, testing::AllOf(testing::Contains(2), testing::Each(testing::Le(3))));
}

}  // namespace
}  // namespace switchbench::test
