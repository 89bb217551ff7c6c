#include <gmock/gmock.h>

#include "rtl/wave_reader.hpp"
#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

class OwnDesign : public testing::Test {
 protected:
  OwnDesign(const std::string& top, const std::string& fabric)
      : scenario(scratch.write("own.toml", "[fabric]\nkind = 'rtl'\ntop = '" + top +
                                               "'\nsources = '" SOURCE_DIR "/" + top + ".sv'\n" + fabric +
                                               "\n[traffic]\nload = 0.2\nbeats = [[1, 0.5], [5, 0.5]]\n"
                                               "[run]\nslots = 20000\nprecision = 1\n")) {}

  Report run(const Words& settings) { return report_of("run", scenario, settings); }
  static Words mood(int number) { return {"fabric.ties.mood=" + std::to_string(number)}; }

  Scratch scratch;
  std::string scenario;
};

class MoodySwitch : public OwnDesign {
 protected:
  MoodySwitch() : OwnDesign("moody_switch", "ports = 2") {}
};

TEST_F(MoodySwitch, PassesAndSaysWhatWasAndWasNotChecked) {
  const Report report = run(mood(0));
  EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
  EXPECT_THAT(report.check("sidebands"),
              HasSubstr("id as it came; user as it came; dest as it came; strobe as it came"));
  EXPECT_THAT(report.check("stress"),
              AllOf(HasSubstr("gaps inside packets"), HasSubstr("resets in mid-traffic")));
  EXPECT_EQ(report.check("unchecked"), "pass: busy");
  EXPECT_THAT(run(mood(20)).check("sidebands"), HasSubstr("pass: id below the input's number"));
}

TEST_F(MoodySwitch, FailsEachFaultWithTheLineThatWouldWaiveIt) {
  struct Seeded {
    int mood;
    std::string what, check, rule;
  };
  const std::vector<Seeded> faults = {{1, "valid waits for ready", "watchdog", "valid-first"},
                                      {2, "id comes a beat late", "sidebands", "sidebands"},
                                      {3, "a bit of user is stuck", "sidebands", "sidebands"},
                                      {4, "strobes are shifted", "sidebands", "sidebands"},
                                      {5, "dest is inverted", "sidebands", "sidebands"},
                                      {6, "a gap ends the grant", "framing", "gaps"},
                                      {7, "it overflows after a stall of 900 cycles", "order", ""},
                                      {8, "a lone kept byte is lost", "integrity", ""},
                                      {9, "a pointer survives a later reset", "integrity", "reset"},
                                      {10, "a grant survives a later reset", "watchdog", "reset"},
                                      {11, "it takes a beat that is not valid", "integrity", ""},
                                      {12, "valid drops after a stall of 200 cycles", "handshake", "hold"},
                                      {13, "one output loses id", "sidebands", "sidebands"},
                                      {14, "it is valid in a later reset", "handshake", "reset"}};
  for (const Seeded& fault : faults) {
    SCOPED_TRACE(fault.what);
    const std::string failure = run(mood(fault.mood)).check(fault.check);
    EXPECT_THAT(failure, AllOf(StartsWith("fail: cycle "), HasSubstr("under stress")));
    if (fault.rule.empty()) {
      EXPECT_THAT(failure, Not(HasSubstr("waive")));
      continue;
    }
    EXPECT_THAT(failure, HasSubstr("waive = [\"" + fault.rule + "\"]"));
    const Report waived = run(mood(fault.mood) + Words{"fabric.waive=" + fault.rule});
    EXPECT_EQ(waived.verdict(), "pass") << waived.outcome.err;
    EXPECT_EQ(waived.check("waived"), "pass: " + fault.rule);
  }
}

TEST_F(MoodySwitch, AWaiverSparesNothingElse) {
  EXPECT_THAT(run(mood(6) + Words{"fabric.waive=['hold','reset']"}).check("framing"),
              HasSubstr(R"(waive = ["hold", "gaps", "reset"])"));
  EXPECT_THAT(run(mood(0) + Words{"fabric.waive=sidebands"}).check("unchecked"), HasSubstr("m_tid; m_tuser"));
  expect_refused(scenario, mood(0) + Words{"fabric.waive=order"}, "valid-first");
}

TEST_F(MoodySwitch, ASidebandThatIsNotUsedIsListedUnlessItIsNamed) {
  EXPECT_THAT(run(mood(22)).check("unchecked"),
              HasSubstr("m_tid (always 0); m_tuser (always 0); m_tstrb (high on every kept byte)"));
  EXPECT_THAT(run(mood(22) + Words{"fabric.pins.out_user=m_tuser"}).check("sidebands"), StartsWith("fail"));
}

TEST_F(MoodySwitch, WaitsForALongStartUp) {
  EXPECT_THAT(run(mood(21)).check("watchdog"), HasSubstr("set fabric.startup"));
  const Report report = run(mood(21) + Words{"fabric.startup=11000"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.text("/digest"), run(mood(0)).text("/digest"));
}

TEST_F(MoodySwitch, IsSentOnlyTheScenariosPathsAndLengths) {
  const Words across = {"traffic.destinations=[[0,1],[1,0]]"};
  EXPECT_EQ(run(mood(23) + across + Words{"traffic.beats=4"}).verdict(), "pass");
  EXPECT_EQ(run(mood(23) + across).verdict(), "fail");
  EXPECT_EQ(run(mood(23) + Words{"traffic.beats=4"}).verdict(), "fail");
}

TEST_F(MoodySwitch, NoDelayIsBelowOneWhereAnIdleDesignIsSlower) {
  const Report report = run(mood(24) + Words{"traffic.beats=1", "traffic.load=0.45"});
  EXPECT_GT(report.measured("unloaded_latency"), 50);
  EXPECT_EQ(report.measured("delay"), report.measured("latency_cycles"));
}

// It was recorded by a program without the stress. Never record it again.
TEST_F(MoodySwitch, AnOlderBaselineHoldsForADesignThatClaimsLess) {
  const std::string baseline = SOURCE_DIR "/unstressed.baseline";
  const Outcome check = run_program({"check", baseline});
  EXPECT_EQ(check.status, 0) << check.out << check.err;
  EXPECT_EQ(run_program({"check", baseline, "--set", "fabric.waive=[]"}).status, 1);
}

TEST_F(MoodySwitch, DrawsTheStressThatFailed) {
  const std::string failure = run(mood(3)).check("sidebands");
  const std::uint64_t cycle = std::stoull(failure.substr(failure.find("cycle ") + 6));
  EXPECT_EQ(run_program({"run", scenario, "--set", mood(3)[0], "--waves", scratch.path("w.vcd"),
                         "--waves-cycles", std::to_string(cycle - 50) + ":"})
                .status,
            1);
  EXPECT_GT(rtl::read_waves(scratch.path("w.vcd")).at("fabric.in.user.port0").size(), 5U);
}

TEST(RtlNodes, MakeANetworkAndAreNamedWhenTheyFail) {
  const std::string source = SOURCE_DIR "/moody_switch.sv";
  const Words clos = {
      "fabric.kind=network", "fabric.topology=clos", "fabric.size=[2,2,2]",   "fabric.flow_control=credit",
      "fabric.credits=6",    "node.kind=rtl",        "node.top=moody_switch", "node.sources=" + source,
      "traffic.load=0.2",    "traffic.cells=3",      "run.slots=20000",       "run.precision=1"};
  const Report right = simulate(clos + Words{"node.ties.mood=0"});
  EXPECT_EQ(right.verdict(), "pass") << right.outcome.out;
  EXPECT_EQ(right.measured("unloaded_latency"), 3 * (1 + 3));
  EXPECT_THAT(simulate(clos + Words{"node.ties.mood=8"}).check("integrity"),
              testing::ContainsRegex("fail: cycle [0-9]+: in (first|middle|last)_[01], "));
}

class CreditFork : public OwnDesign {
 protected:
  CreditFork()
      : OwnDesign("credit_fork",
                  "inputs = 1\noutputs = 2\nin_credits = 4\nout_credits = 2\ndest_codes = [2, 5]\n"
                  "pins = { in_dest = 'in_data[2:0]', dest_beats = 'first' }") {}
};

TEST_F(CreditFork, SendsAsFastAsItsCreditsComeBack) {
  const Words saturated = {"traffic.load=1", "traffic.beats=1"};
  EXPECT_EQ(run(mood(0)).verdict(), "pass");
  EXPECT_EQ(run(mood(0) + Words{"sink.ready=0.5"}).verdict(), "pass");
  EXPECT_EQ(run(mood(3) + Words{"fabric.in_credits=0"}).verdict(), "pass");
  // A credit is away for three cycles.
  for (const int credits : {1, 2, 3}) {
    EXPECT_NEAR(run(mood(0) + saturated + Words{"fabric.in_credits=" + std::to_string(credits)})
                    .measured("throughput"),
                credits / 3.0, 1e-3);
  }
}

TEST_F(CreditFork, FailsWhereACreditIsMadeUp) {
  EXPECT_THAT(run(mood(1)).check("handshake"), HasSubstr("sent a beat without a credit"));
  EXPECT_THAT(run(mood(2)).check("handshake"), HasSubstr("returned a credit that was not spent"));
  EXPECT_EQ(run(mood(0) + Words{"fabric.in_credits=6"}).verdict(), "fail");
}

class Gearbox : public OwnDesign {
 protected:
  Gearbox() : OwnDesign("gearbox", "ports = 1") {}
};

TEST_F(Gearbox, WidensUnderAnyClocks) {
  for (const char* period : {"1", "0.3", "1.37"}) {
    const Report report = run({std::string("fabric.clocks.m_clk=") + period, "sink.ready=0.8"});
    EXPECT_EQ(report.verdict(), "pass") << period << report.outcome.err;
    EXPECT_NEAR(report.measured("throughput"), 0.2, 0.02);
  }
  // Two beats leave in every fourth cycle.
  EXPECT_NEAR(run({"fabric.clocks.m_clk=4", "traffic.beats=4", "traffic.load=1"}).measured("throughput"), 0.5,
              1e-3);
}

TEST_F(Gearbox, NarrowsAndCountsLoadsInTheInputsBeats) {
  const Words narrowing = {"fabric.parameters.In=8", "fabric.parameters.Out=2", "traffic.beats=2"};
  EXPECT_EQ(run(narrowing + Words{"traffic.load=0.1"}).verdict(), "pass");
  // Two beats hold 11 to 16 bytes, which leave in 7 cycles on average.
  EXPECT_NEAR(run(narrowing + Words{"traffic.load=1"}).measured("throughput"), 2.0 / 7, 0.003);
}

}  // namespace
}  // namespace switchbench::test
