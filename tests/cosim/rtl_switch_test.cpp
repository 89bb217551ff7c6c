#include "rtl/rtl_switch.hpp"

#include <gmock/gmock.h>

#include <switchbench/testbench/load.hpp>

#include "common/catalog.hpp"
#include "rtl/wave_reader.hpp"
#include "run/bench.hpp"
#include "support/strangers.hpp"
#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

Report crossbar(const Words& settings) {
  return report_of("run", "rtl-crossbar", Words{"run.slots=20000", "run.precision=1"} + settings);
}

TEST(RtlSwitch, OurCrossbarIsTheModelCycleForCycle) {
  const Report rtl = crossbar({});
  const Report model = simulate({"fabric.kind=crossbar", "fabric.ports=8", "fabric.scheduler=round-robin",
                                 "traffic.load=0.4", "run.slots=20000"});
  EXPECT_EQ(rtl.verdict(), "pass");
  EXPECT_NEAR(rtl.measured("delay"), model.measured("delay"), 1e-3);
  EXPECT_EQ(rtl.measured("unloaded_latency"), 1);
  EXPECT_EQ(rtl.measured("idle_cycles"), 0);
  EXPECT_EQ(rtl.text("/evidence/delay"), "law");
  EXPECT_THAT(rtl.check("pins"), HasSubstr("reset aresetn (active low), in_valid s_axis_tvalid"));
}

TEST(RtlSwitch, LoadsCountBeatsAndSinksStall) {
  for (const char* beats : {"traffic.beats=8", "traffic.beats=[[1,0.5],[15,0.5]]"}) {
    for (const char* ready : {"sink.ready=1", "sink.ready=0.9"}) {
      const Report report = crossbar({beats, ready, "traffic.load=0.3", "run.slots=60000"});
      EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
      EXPECT_NEAR(report.measured("throughput"), 0.3, 0.01);
      EXPECT_EQ(report.measured("unloaded_latency"), 8);
      EXPECT_NEAR(report.measured("share", 3), 0.125, 0.01);
    }
  }
  expect_refused("rtl-crossbar", {"traffic.beats=[[1,0.5],[8,0.4]]"}, "the shares sum to 0.9");
  expect_refused("rtl-crossbar", {"clock.cycles_per_slot=4"}, "a slot of RTL is one cycle");
}

TEST(RtlSwitch, CountsTheLoadThatItCannotTake) {
  const Report report = crossbar({"traffic.beats=4", "traffic.load=0.9"});
  EXPECT_NEAR(report.measured("offered_load"), 0.9, 0.02);
  EXPECT_LT(report.measured("throughput"), 0.7);
}

class SlowReceiver : public testing::TestWithParam<StrangeTarget::Style> {};

TEST_P(SlowReceiver, HoldsItsOwnOutputAndSenderBackAndIsNeverLeftIdle) {
  testbench::Scenario scenario = testbench::load_scenario("rtl-crossbar");
  const testbench::Plan plan = make_plan(scenario, testbench::built_in_kinds());
  testbench::Instruments instruments;
  const testbench::BuiltFabric fabric = build_fabric(plan, instruments);
  const auto& rtl = dynamic_cast<testbench::stream::RtlSwitch&>(*fabric);
  const sc_core::sc_time cycle = fabric->clock().period;
  std::deque<StrangeInitiator> senders;
  std::deque<StrangeTarget> targets;
  for (const Port port : {0, 1}) {
    senders.emplace_back(sc_core::sc_gen_unique_name("sender"), StrangeInitiator::Style::four_phase);
    senders[port].writes.assign(100, {port, {1}});
    senders[port].socket.bind(fabric->in[port]);
    targets.emplace_back(sc_core::sc_gen_unique_name("target"), GetParam(), (port == 0 ? 5 : 1) * cycle);
    fabric->out[port].bind(targets[port].socket);
  }
  for (int count = 0; count < 600; ++count) {
    sc_core::sc_start(cycle);
    ASSERT_LE(rtl.tally(0).carried, static_cast<double>(targets[0].writes.size() + 1));
  }
  for (const Port port : {0, 1}) {
    const std::vector<Write>& writes = targets[port].writes;
    ASSERT_EQ(writes.size(), 100U);
    EXPECT_EQ(writes.back().time - writes.front().time, 99 * (port == 0 ? 5 : 1) * cycle);
    // The sender is held to its target's pace too.
    EXPECT_EQ(senders[port].writes[99].time - senders[port].writes[49].time,
              50 * (port == 0 ? 5 : 1) * cycle);
  }
}

INSTANTIATE_TEST_SUITE_P(RtlSwitch, SlowReceiver,
                         testing::Values(StrangeTarget::Style::annotating, StrangeTarget::Style::four_phase));

class OneWay : public testing::Test {
 protected:
  OneWay() {
    scenario = scratch.write("it's.toml",
                             "[fabric]\nkind = 'rtl'\ntop = 'one_way'\nports = 2\nsources = '" SOURCE_DIR
                             "/one_way.sv'\nwaive = ['hold']\n"
                             "[traffic]\nload = 0.4\n[run]\nslots = 5000\nprecision = 1\n");
  }

  Scratch scratch;
  std::string scenario;
  Words named = {"fabric.ties.enable=1", "fabric.pins.in_valid=push"};
};

TEST_F(OneWay, SaysWhichLineToAddUntilItsPinsAreSettled) {
  expect_refused(scenario, {}, "add a line such as: pins.clock = ");
  expect_refused(scenario, {"fabric.ties.enable=1"}, "it could be in_msg, in_sel, out#_rdy or push");
  expect_refused(scenario, {"fabric.pins.clock=none", "fabric.pins.in_valid=push"},
                 "add: ties = { enable = 0 }");
  expect_refused(scenario, named + Words{"fabric.ties.enabled=1"}, "the design has no such input");
  expect_refused(scenario, named + Words{"fabric.ports=3"}, "does not suit 3 inputs");
  const Report report = report_of("run", scenario, named);
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.measured("unloaded_latency"), 0);
  EXPECT_THAT(report.check("pins"),
              AllOf(HasSubstr("out_valid out#_val"), HasSubstr("the destination is one-hot")));
  EXPECT_THAT(report.outcome.err, HasSubstr("does not show that the delay"));
}

TEST_F(OneWay, FailsWhatItDoesNotKeep) {
  EXPECT_THAT(report_of("run", scenario, named + Words{"fabric.waive=[]"}).check("handshake"),
              HasSubstr("changed its data before it was taken"));
  EXPECT_THAT(report_of("run", scenario, named + Words{"like.kind=crossbar", "like.scheduler=round-robin"})
                  .check("fairness"),
              StartsWith("fail: cycle "));
  EXPECT_THAT(
      report_of("run", scenario, named + Words{"fabric.ties.enable=0", "fabric.pins.dest_encoding=one-hot"})
          .check("watchdog"),
      HasSubstr("nothing has moved"));
}

TEST_F(OneWay, MayDropOnlyIfTheScenarioSaysSo) {
  const Words lossy =
      named + Words{"fabric.parameters.Fault=1", "fabric.parameters.Width=72", "run.slots=50000"};
  EXPECT_THAT(report_of("run", scenario, lossy).check("order"), HasSubstr("set fabric.may_drop"));
  const Report report = report_of("run", scenario, lossy + Words{"fabric.may_drop=true"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.measured("loss", 0), 0);
  EXPECT_NEAR(report.measured("loss", 1), 0.2, 0.01);
}

TEST_F(OneWay, IsRecordedCheckedSweptAndDrawn) {
  const Words settings = {"--set", named[0], "--set", named[1]};
  ASSERT_EQ(run_program(Words{"record", scenario, "--out", scratch.path("b")} + settings).status, 0);
  const Outcome check = run_program({"check", scratch.path("b")});
  EXPECT_EQ(check.status, 0) << check.out << check.err;
  EXPECT_THAT(check.err, testing::Not(HasSubstr("compiling")));
  EXPECT_EQ(
      run_program({"sweep", scratch.path("b"), "--vary", "traffic.load=0.2,0.3", "--out", scratch.path("s")})
          .status,
      0);
  EXPECT_EQ(run_program({"run", scratch.path("b"), "--waves", scratch.path("w.vcd")}).status, 0);
  EXPECT_GT(rtl::read_waves(scratch.path("w.vcd")).at("fabric.out.data.port1").size(), 1000U);
}

TEST_F(OneWay, ACompileErrorNamesItsFileAndLine) {
  expect_refused(
      scenario,
      {"fabric.sources='" + scratch.write("bad;x.sv", "module one_way;\n  wire;\nendmodule\n") + "'"},
      "bad;x.sv:2:");
  expect_refused(scenario, {"fabric.sources=nowhere.sv"}, "there is no file");
}

}  // namespace

}  // namespace switchbench::test
