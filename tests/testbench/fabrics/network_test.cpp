#include <gmock/gmock.h>

#include <switchbench/testbench/network.hpp>

#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

const Words wormhole_nodes = {"fabric.kind=network", "node.kind=crossbar", "node.queues=vc", "node.vcs=4"};
const Words small_mesh = wormhole_nodes + Words{"fabric.topology=mesh", "fabric.size=[4,4]"};
const Words one_node = {"fabric.kind=network", "fabric.topology=butterfly", "fabric.radix=4",
                        "fabric.levels=1"};
const Words brief_run = {"run.slots=4000", "run.precision=1"};

void expect_no_failure(const Report& report) {
  EXPECT_THAT(report.verdict(), testing::AnyOf("pass", "inconclusive")) << report.outcome.out;
  EXPECT_THAT(report.check("watchdog"), StartsWith("pass"));
}

// BookSim 2 gives these for the same router.
TEST(Networks, TheMeshHasTheLatencyAndSaturationOfItsPeer) {
  for (const auto& [load, latency] : {std::pair("0.02", 30.2), std::pair("0.2", 34.2)}) {
    const Report report = report_of("run", "mesh", {std::string("traffic.load=") + load, "run.slots=10000"});
    EXPECT_EQ(report.verdict(), "pass");
    EXPECT_NEAR(report.measured("latency_cycles"), latency, 0.02 * latency);
    EXPECT_NEAR(report.predicted("unloaded_latency", "exact"), 4 * 6.25 + 2 + 3, 1e-9);
  }
  EXPECT_NEAR(
      report_of("run", "mesh", {"traffic.arrivals=saturated", "run.slots=3000"}).measured("throughput"),
      0.394, 0.012);
}

TEST(Networks, TheBusiestLinkBoundsTheLoad) {
  EXPECT_NEAR(report_of("predict", "mesh").predicted("saturation", "upper bound"), 4.0 / 8, 1e-9);
  EXPECT_NEAR(report_of("predict", "mesh", {"fabric.topology=torus", "fabric.size=[16,16]"})
                  .predicted("saturation", "upper bound"),
              8.0 / 16, 1e-9);
  EXPECT_EQ(report_of("predict", "mesh", {"traffic.load=0.51"}).verdict(), "unstable");
}

TEST(Networks, AnUnbufferedButterflyCarriesPatelsLoad) {
  const Report report =
      simulate({"fabric.kind=network", "fabric.topology=butterfly", "fabric.radix=2", "fabric.levels=2",
                "node.kind=output-buffered", "node.buffer=1", "traffic.load=1", "run.slots=20000"});
  EXPECT_DOUBLE_EQ(report.predicted("throughput", "exact"), 39.0 / 64);
  EXPECT_NEAR(report.measured("throughput"), 39.0 / 64, 0.005);
  EXPECT_EQ(report.verdict(), "pass");
}

TEST(Networks, OneNodeIsThatFabricCycleForCycle) {
  for (const Words& keys :
       {Words{"kind=output-buffered"}, Words{"kind=shared-memory", "buffer=6"}, Words{"kind=crosspoint"},
        Words{"kind=crossbar", "speedup=2"}, Words{"kind=crossbar", "queues=voq"}}) {
    Words alone = {"fabric.ports=4"};
    Words inside = one_node;
    for (const std::string& key : keys) {
      alone.push_back("fabric." + key);
      inside.push_back("node." + key);
    }
    for (const char* cells : {"traffic.cells=1", "traffic.cells=[[1,0.5],[3,0.5]]"}) {
      const Words traffic = {"traffic.load=0.5", cells, "run.slots=1000", "run.warmup=0"};
      EXPECT_EQ(simulate(inside + traffic).text("/digest"), simulate(alone + traffic).text("/digest"))
          << keys[0];
    }
  }
}

TEST(Networks, SocketsGiveTheSameCycles) {
  const Words run = small_mesh + Words{"traffic.load=0.3", "run.slots=1000"};
  for (const char* cells : {"traffic.cells=1", "traffic.cells=3"})
    EXPECT_EQ(simulate(run + Words{cells, "run.check_protocol=true"}).text("/digest"),
              simulate(run + Words{cells}).text("/digest"));
}

TEST(Networks, EveryRoutingEmptiesEveryTopologyAfterSaturation) {
  for (const Words& shape :
       {Words{"fabric.topology=mesh", "fabric.size=[3,2,2]"},
        Words{"fabric.topology=torus", "fabric.size=[4,5]"},
        Words{"fabric.topology=fat-tree", "fabric.radix=2", "fabric.levels=3"},
        Words{"fabric.topology=dragonfly", "fabric.size=[1,3,1]", "fabric.global_delay=9"}}) {
    for (const char* routing : {"fabric.spread=packet", "fabric.routing=valiant", "fabric.routing=ugal",
                                "fabric.routing=adaptive"}) {
      SCOPED_TRACE(shape[0] + " " + routing);
      expect_no_failure(simulate(wormhole_nodes + shape +
                                 Words{routing, "node.buffer=2", "traffic.arrivals=saturated",
                                       "traffic.cells=[[1,0.5],[5,0.5]]", "run.slots=500", "run.warmup=0"}));
    }
  }
}

TEST(Networks, RoutersOfAnyMakeKeepTheirLawsAndTheirUnloadedLatency) {
  for (const Words& router :
       {Words{"node.scheduler=pim", "node.iterations=2"}, Words{"node.reuse=empty", "node.input_speedup=2"},
        Words{"node.routing_delay=2", "node.vc_alloc_delay=0", "node.traversal_delay=0",
              "fabric.link_delay=0"},
        Words{"node.vc_alloc_delay=3", "node.credit_delay=0", "fabric.end_delay=4"},
        Words{"node.vcs=1", "clock.cycles_per_slot=3"}}) {
    SCOPED_TRACE(router[0]);
    const Report report =
        simulate(small_mesh + router + brief_run + Words{"traffic.load=0.1", "traffic.cells=2"});
    expect_no_failure(report);
    const double unloaded = report.predicted("unloaded_latency", "exact");
    EXPECT_NEAR(report.measured("unloaded_latency"), unloaded, 0.03 * unloaded);
    EXPECT_GT(report.measured("wait"), 0);
  }
  // With one sender and single cells, nothing meets.
  const Words lone = {"fabric.size=[2]", "traffic.load=[0.2,0]", "traffic.destinations=[[0,1],[1,0]]",
                      "traffic.arrivals=constant"};
  const Report report = simulate(small_mesh + lone + brief_run);
  EXPECT_EQ(report.measured("latency_cycles"), 10);
  EXPECT_EQ(report.measured("wait"), 0);
}

TEST(Networks, CreditsAndSlowReceiversLoseNothing) {
  const Words slow = brief_run + Words{"traffic.load=0.2", "traffic.cells=2", "sink.ready=0.5"};
  const Words crossbars = {"fabric.kind=network", "fabric.topology=clos",       "fabric.size=[2,2,3]",
                           "node.kind=crossbar",  "fabric.flow_control=credit", "fabric.credits=4",
                           "node.buffer=4",       "fabric.link_delay=2"};
  for (const Words& network : {small_mesh, crossbars}) {
    const Report report = simulate(network + slow);
    expect_no_failure(report);
    EXPECT_EQ(report.measured("loss"), 0);
    EXPECT_GT(report.measured("wait"),
              simulate(network + slow + Words{"sink.ready=1"}).measured("wait") + 0.5);
  }
}

TEST(Networks, ADeadlockIsRefusedAndOtherwiseNamed) {
  const Words ring = {"fabric.kind=network",        "fabric.topology=torus", "fabric.size=[6]",
                      "traffic.arrivals=saturated", "traffic.cells=4",       "run.slots=20000"};
  for (const Words& nodes : {Words{"node.kind=crossbar", "node.queues=vc", "node.vcs=1", "node.buffer=2"},
                             Words{"node.kind=crossbar", "fabric.flow_control=credit", "fabric.credits=4"}}) {
    expect_refused("/dev/null", ring + nodes, "this can deadlock");
    EXPECT_THAT(simulate(ring + nodes + Words{"fabric.allow_deadlock=true"}).check("deadlock"),
                AllOf(StartsWith("fail"), testing::ContainsRegex("node_[0-5]>node_[0-5].*, node_")));
  }
  expect_refused("mesh", {"fabric.routing=valiant", "node.vcs=1"}, "set node.vcs = 2");
  expect_refused("mesh", {"fabric.routing=shortest-path"}, "choose another routing");
}

TEST(Networks, RefuseWhatCannotBeBuilt) {
  expect_refused("mesh", {"traffic.classes=[0.2,0.3,0.5]"}, "node.vcs: each class has an equal share");
  expect_refused("mesh", {"fabric.wave_nodes=node_8_0"}, "the names run from node_0_0 to node_7_7");
  expect_refused("mesh", {"fabric.size=[64,65]"}, "at most 4096 ends");
  expect_refused("mesh", {"node.vcs=64", "node.buffer=4096"}, "node.buffer: all the channels together");
  expect_refused("mesh", {"fabric.ports=16"}, "the topology has 64 ends");
  expect_refused("mesh", {"fabric.topology=msh"}, "mesh, torus");
  expect_refused("mesh", {"fabric.topology=clos"}, "expected [ends an edge switch");
  expect_refused("mesh", {"node.vcs=1", "fabric.routing=adaptive"}, "set node.vcs = 2");
  const Words butterfly = one_node + Words{"fabric.levels=2", "traffic.load=0.1", "node.kind=crossbar"};
  expect_refused("/dev/null", butterfly + Words{"fabric.routing=valiant"}, "send and receive at one node");
  expect_refused("/dev/null", butterfly + Words{"node.scheduler=islip"},
                 R"(node.scheduler: islip needs node.queues = "voq")");
  expect_refused("/dev/null", butterfly + Words{"node.alpha=2"}, "node.alpha");
}

class FileOfLinks : public testing::Test {
 protected:
  Words with(const std::string& links) {
    return wormhole_nodes + brief_run +
           Words{"traffic.load=0.2", "fabric.topology=" + scratch.write("links.txt", links)};
  }

  Scratch scratch;
};

TEST_F(FileOfLinks, IsAnyGraph) {
  const Report report = simulate(
      with("\xEF\xBB\xBF# two switches\r\n0, left\r\n1 right\r\n\r\nleft -> right 3\r\nright->left, 5\r\n"));
  expect_no_failure(report);
  EXPECT_DOUBLE_EQ(report.predicted("hops", "exact"), 1.5);
  EXPECT_DOUBLE_EQ(report.predicted("unloaded_latency", "exact"), 6 + (3 + 4) / 2.0);
}

TEST_F(FileOfLinks, NamesWhatIsWrong) {
  expect_refused("/dev/null", with("0 a\n1 a b c\n"), "links.txt:2: expected a link");
  expect_refused("/dev/null", with("0 a\n0 b\n"), "links.txt:2: end 0 already has a link");
  expect_refused("/dev/null", with("0 a\n2 a\n"), "end 1 has no link");
  expect_refused("/dev/null", with("0 a\n1 b\na -> b\n"), "no links lead from end 1 to end 0");
}

TEST_F(FileOfLinks, MovesWithItsBaseline) {
  scratch.write("links.txt", "0 a\n1 b\na b\n");
  const std::string scenario =
      scratch.write("net.toml",
                    "[fabric]\nkind = 'network'\ntopology = 'links.txt'\n[node]\nkind = 'crossbar'\n"
                    "[traffic]\nload = 0.3\n[run]\nslots = 3000\nprecision = 1\n");
  ASSERT_EQ(run_program({"record", scenario, "--out", scratch.path("net.baseline")}).status, 0);
  EXPECT_THAT(scratch.read("net.baseline"), HasSubstr(R"(topology = "./links.txt")"));
  EXPECT_EQ(run_program({"check", scratch.path("net.baseline")}).status, 0);
  scratch.write("links.txt", "0 a\n1 b\na b 1\n");
  EXPECT_EQ(run_program({"check", scratch.path("net.baseline")}).status, 1);
}

TEST(Networks, ARoutingOfYourOwnIsSurveyedToo) {
  using namespace models::network;
  const auto always = [](Port output) {
    return [output](const Topology& /*topology*/) {
      return Routing{
          [output](const Position& /*at*/, std::vector<Step>& steps) { steps.push_back({output}); }};
    };
  };
  const std::vector<testbench::FabricKind> kinds = {
      testbench::network_with({{"up", always(0)}, {"nowhere", always(9)}})};
  const auto run = [&](const char* topology, const char* routing) {
    Words arguments = {"run", "/dev/null"};
    for (const std::string& setting :
         brief_run + Words{"fabric.kind=network", topology, "fabric.size=[5]", routing,
                           "node.kind=output-buffered", "traffic.load=0.1"})
      arguments.insert(arguments.end(), {"--set", setting});
    return run_program(arguments, {&kinds});
  };
  EXPECT_THAT(run("fabric.topology=torus", "fabric.routing=up").out,
              testing::ContainsRegex("hops .* exact +3 .* pass"));
  EXPECT_THAT(run("fabric.topology=mesh", "fabric.routing=up").err, HasSubstr("can go in circles"));
  EXPECT_THAT(run("fabric.topology=mesh", "fabric.routing=nowhere").err, HasSubstr("has no step"));
}

}  // namespace
}  // namespace switchbench::test
