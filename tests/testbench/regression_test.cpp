#include <algorithm>
#include <csignal>
#include <fstream>
#include <thread>

#include <gmock/gmock.h>

#include "baselines/fingerprint.hpp"
#include "reports/junit.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testbench::Difference;
using testbench::Event;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

/// A departure from each of 8 outputs in every 16th cycle, from cycle 31.
std::vector<Event> steady_events(std::uint64_t slots) {
  std::vector<Event> events;
  for (std::uint64_t index = 0; index < 8 * slots; ++index) {
    events.push_back(
        {Cycles(31 + index / 8 * 16), static_cast<Port>(index % 8), false, 1000 + index * index});
  }
  return events;
}

testbench::Fingerprint fingerprint_of(const std::vector<Event>& events) {
  testbench::Fingerprinter fingerprinter({});
  for (const Event& event : events) fingerprinter.add(event);
  return fingerprinter.fingerprint();
}

TEST(Fingerprint, IgnoresTheOrderOfEventsAndGrowsWithTheLogarithmOfTheRun) {
  std::vector<Event> events = steady_events(4096);
  const testbench::Fingerprint forwards = fingerprint_of(events);
  std::reverse(events.begin(), events.end());
  EXPECT_FALSE(first_difference(forwards, fingerprint_of(events)));
  EXPECT_EQ(fingerprint_of(steady_events(8192)).windows.size(), forwards.windows.size() + 16);
}

TEST(Fingerprint, PlacesAChangeExactlyAtFirstAndWithinASixteenthOfItsTimeLater) {
  const std::vector<Event> events = steady_events(2000);
  const testbench::Fingerprint before = fingerprint_of(events);
  for (std::size_t index = 0; index < events.size(); index += 1 + index / 3) {
    std::vector<Event> changed = events;
    ++changed[index].hash;
    const Difference found = first_difference(before, fingerprint_of(changed)).value();
    const Cycles cycle = events[index].cycle;
    EXPECT_TRUE(found.cycle.first <= cycle && cycle <= found.cycle.last) << index;
    EXPECT_LE((found.cycle.last - found.cycle.first).count(), cycle < Cycles(512) ? 0 : cycle.count() / 16);
    ASSERT_EQ(found.outputs.size(), 1U);
    EXPECT_EQ(found.outputs[0].first, events[index].port);
    EXPECT_TRUE(found.inputs.empty());
  }
}

TEST(Fingerprint, FindsAnEventThatOnlyOneRunHas) {
  const std::vector<Event> events = steady_events(100);
  for (const Cycles cycle : {Cycles(1), Cycles(40), Cycles(1'000'000)}) {
    std::vector<Event> more = events;
    more.push_back({cycle, 5, true, 77});
    for (const auto& found : {first_difference(fingerprint_of(events), fingerprint_of(more)),
                              first_difference(fingerprint_of(more), fingerprint_of(events))}) {
      EXPECT_TRUE(found.value().cycle.first == cycle && found->cycle.last == cycle);
      EXPECT_EQ(found->inputs.at(0).first, 5U);
      EXPECT_TRUE(found->outputs.empty());
    }
  }
}

class Regression : public testing::Test {
 protected:
  Outcome run(Words arguments, const Words& settings) {
    for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
    return run_program(arguments);
  }

  Outcome record(const Words& settings, const Words& options = {}) {
    return run(Words{"record", "copy-network", "--out", path} + options,
               Words{"fabric.rtl=[]", "fabric.ports=8"} + settings);
  }

  Report check(const Words& settings = {}) { return report_of("check", path, settings); }

  Scratch scratch;
  std::string path = scratch.path("a.baseline");
};

TEST_F(Regression, CheckRepeatsARunHoweverItEnded) {
  const std::vector<std::pair<Words, std::string>> runs = {
      {{"run.precision=0.05", "traffic.load=0.5"}, "pass"},
      {{"run.slots=50"}, "inconclusive"},
      {{"run.max_slots=300"}, "inconclusive"},
      {{"traffic.load=1.1"}, "unstable"},
      {{"traffic.load=2", "fabric.outputs=2", "run.slots=1000000"}, "unstable"},
      {{"run.slots=200", "traffic.arrivals=saturated"}, ""},
      {{"run.slots=200", "traffic.arrivals=mmpp", "traffic.rates=[0.1,0.3]",
        "traffic.generator=[[-0.1,0.1],[0.1,-0.1]]", "traffic.load=0.7", "expect.delay.max=90"},
       "inconclusive"}};
  for (const auto& [settings, verdict] : runs) {
    const Report recorded(record(settings, {"--json", "-"}));
    ASSERT_EQ(recorded.outcome.status, 0) << recorded.outcome.err;
    EXPECT_THAT(recorded.verdict(), HasSubstr(verdict)) << settings[0];
    const Report checked = check();
    EXPECT_EQ(checked.outcome.status, 0) << checked.outcome.err;
    EXPECT_EQ(checked.text("/baselines/0/digest/after"), recorded.text("/digest"));
    EXPECT_NEAR(checked.number("/baselines/0/metrics/throughput/after"), recorded.measured("throughput"),
                1e-5);
    EXPECT_LT(scratch.read("a.baseline").size(), 16'000U);
  }
}

// Input 1 never gets the one output, so with b places its first drop is in slot b, in the slot's cycle 1.
TEST_F(Regression, AnOverrideIsTracedToItsExactCycleAndPort) {
  record({"fabric.inputs=2", "fabric.outputs=1", "fabric.ports=", "traffic.mean_fanout=1", "traffic.load=1",
          "fabric.scheduler=acyclic", "fabric.buffer=5000", "run.slots=3000", "run.warmup=0"});
  const Report report = check({"fabric.buffer=2500"});
  EXPECT_EQ(report.outcome.status, 1);
  EXPECT_THAT(report.outcome.err, HasSubstr("difference is in cycle 40001; drops differ at input port 1\n"));
  EXPECT_EQ(report.text("/baselines/0/metrics/dropped"), R"({"after":500.0,"before":0.0})");
}

TEST_F(Regression, AWideFabricHasASmallBaselineThatStillNamesThePort) {
  std::string loads = "traffic.load=[1";
  for (int input = 1; input < 200; ++input) loads += input == 150 ? ",1" : ",0";
  record({"fabric.inputs=200", "fabric.outputs=1", "fabric.ports=", "traffic.mean_fanout=1", loads + "]",
          "fabric.scheduler=acyclic", "fabric.buffer=3", "run.slots=100", "run.warmup=0"});
  EXPECT_LT(scratch.read("a.baseline").size(), 8'000U);
  EXPECT_EQ(check({"fabric.buffer=4"}).text("/baselines/0/difference/inputs"),
            R"([{"first":150,"last":150}])");
}

TEST_F(Regression, OverridesLeaveOutTheKeysThatTheyStrand) {
  record({"run.slots=100", "fabric.buffer=900"});
  const Report same = check({"fabric.buffer=unlimited"});
  EXPECT_EQ(same.outcome.status, 0);
  EXPECT_EQ(same.text("/baselines/0/left_out"), R"(["fabric.when_full"])");
  EXPECT_EQ(check({"traffic.arrivals=saturated"}).outcome.status, 1);
  EXPECT_THAT(check({"expect.delay.max=1"}).text("/baselines/0/failures"), HasSubstr("expect delay"));

  for (const auto& [settings, message] : std::vector<std::pair<Words, std::string>>{
           {{"traffic.burst=4"}, "would ignore the key"},
           {{"run.slots=auto"}, "length is fixed"},
           {{"traffic.mean_fanout=3", "traffic.fanout=fixed", "traffic.load=9"}, "no source can offer"}}) {
    const Report refused = check(settings);
    EXPECT_EQ(refused.outcome.status, 2);
    EXPECT_THAT(refused.outcome.err, HasSubstr(message));
  }
}

TEST_F(Regression, DamagedBaselinesAreRefusedWithTheCause) {
  record({"run.slots=100"});
  const std::string text = scratch.read("a.baseline");
  const auto replaced = [&](const std::string& from, const std::string& to) {
    return std::string(text).replace(text.find(from), from.size(), to);
  };
  for (const auto& [damaged, message] : std::vector<std::pair<std::string, std::string>>{
           {text.substr(0, text.size() / 2), "truncated"},
           {text.substr(0, text.size() - 3), "truncated"},
           {text.substr(0, text.rfind("# checksum")), "truncated"},
           {replaced("load = 0.8", "load = 0.7"), "edited"},
           {text + "[expect]\n", "edited"},
           {replaced("format 1", "format 2"), "newer format, 2"},
           {"[fabric]\n", "not a baseline"},
           {"", "not a baseline"}}) {
    const Outcome outcome = run_program({"check", scratch.write("damaged", damaged)});
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_THAT(outcome.err, AllOf(HasSubstr(scratch.path("damaged")), HasSubstr(message)));
  }
}

TEST_F(Regression, AWindowsCheckoutIsHarmlessAndRecordingAgainChangesNothing) {
  record({"run.slots=100"});
  const std::string text = scratch.read("a.baseline");
  std::string windows = "\xEF\xBB\xBF";
  for (const char letter : text) windows += letter == '\n' ? "\r\n" : std::string(1, letter);
  scratch.write("a.baseline", windows);
  EXPECT_EQ(check().outcome.status, 0);
  EXPECT_EQ(run_program({"record", path, "--out", path}).status, 0);
  EXPECT_EQ(scratch.read("a.baseline"), text);
}

TEST_F(Regression, SeveralBaselinesEachGetAVerdictAndASuite) {
  record({"run.slots=100", "run.seed=2"});
  const std::string other = scratch.write("<b>&.baseline", scratch.read("a.baseline"));
  record({"run.slots=100"});
  const Words reports = {"--json", "-", "--junit", scratch.path("report.xml")};
  const Report report(run(Words{"check", path, other} + reports, {"run.seed=1"}));
  EXPECT_EQ(report.outcome.status, 1);
  EXPECT_EQ(report.text("/baselines/0/verdict"), "pass");
  EXPECT_EQ(report.text("/baselines/1/verdict"), "fail");
  EXPECT_THAT(scratch.read("report.xml"),
              AllOf(HasSubstr(R"(tests="2" failures="1" errors="0")"), Not(HasSubstr("<b>"))));

  const Report missing(run_program(Words{"check", scratch.path("none"), path} + reports));
  EXPECT_EQ(missing.outcome.status, 2);
  EXPECT_EQ(missing.text("/baselines/1/verdict"), "pass");
  EXPECT_THAT(scratch.read("report.xml"), HasSubstr(R"(tests="2" failures="0" errors="1")"));
}

TEST_F(Regression, NothingButAGoodRunReplacesAFile) {
  record({"run.slots=100"});
  const std::string text = scratch.read("a.baseline");
  EXPECT_EQ(record({"run.slots=200", "expect.delay.max=0.5"}).status, 1);
  EXPECT_EQ(record({"run.slots=200"}, {"--windows", "0"}).status, 2);
  EXPECT_EQ(run_program({"check", path, "--junit", path}).status, 2);
  EXPECT_EQ(run_program({"record", path, "--out", scratch.path("b"), "--json", path}).status, 2);
  EXPECT_EQ(scratch.read("a.baseline"), text);

  const std::string scenario = scratch.write("mine.toml", run_program({"list", "copy-network"}).out);
  EXPECT_EQ(run_program({"record", scenario, "--out", scenario}).status, 2);
}

TEST_F(Regression, NoOutputReplacesATraceAndNoReportABaseline) {
  const std::string rows = "time,input,output\n0,0,1\n";
  const std::string trace = scratch.write("trace.vcd", rows);
  const std::string scenario =
      scratch.write("s.toml", "fabric = {kind = 'crossbar', ports = 2}\ntraffic.file = ['trace.vcd']");
  ASSERT_EQ(run_program({"record", scenario, "--out", path}).status, 0);
  const std::string baseline = scratch.read("a.baseline");
  const std::string other = scratch.write("b.baseline", baseline);
  for (const Words& command :
       std::vector<Words>{{"run", scenario, "--html", trace},
                          {"run", scenario, "--junit", trace},
                          {"run", scenario, "--waves", trace},
                          {"run", "crossbar", "--set", "traffic.file=" + trace, "--json", trace},
                          {"predict", scenario, "--json", trace},
                          {"size", scenario, "--loss", "0.1", "--json", trace},
                          {"record", scenario, "--out", trace},
                          {"check", path, "--json", trace},
                          {"check", "--junit", path, other},
                          {"run", scenario, "--json", path}}) {
    const Outcome outcome = run_program(command);
    EXPECT_EQ(outcome.status, 2) << command[0] << ' ' << command[2];
    EXPECT_THAT(outcome.err, testing::AnyOf(HasSubstr("already uses"), HasSubstr("that is a baseline")));
  }
  EXPECT_EQ(scratch.read("trace.vcd"), rows);
  EXPECT_EQ(scratch.read("a.baseline"), baseline);
}

TEST_F(Regression, AReplaysBaselineSeesPacketsAddedToItsTrace) {
  const std::string rows = "time,input,output\n0,0,1\n3,1,1\n";
  const std::string file = "traffic.file=" + scratch.write("trace", rows);
  record({file});
  EXPECT_EQ(check().outcome.status, 0);
  scratch.write("trace", rows + "5000,2,1\n");
  EXPECT_EQ(check().outcome.status, 1);
  EXPECT_EQ(Report(run_program({"record", path, "--out", path, "--json", "-"})).number("/counts/offered"), 3);
  EXPECT_EQ(check().outcome.status, 0);

  record({file, "run.slots=100"});
  EXPECT_EQ(check().number("/baselines/0/metrics/offered/after"), 2);
}

TEST_F(Regression, ATraceTakesThePlaceOfTheRecordedTraffic) {
  record({"run.slots=100", "run.warmup=0"});
  const Report report =
      check({"traffic.file=" + scratch.write("trace", "time,input,output\n0,0,1\n3,1,1\n")});
  EXPECT_EQ(report.outcome.status, 1) << report.outcome.err;
  EXPECT_EQ(report.number("/baselines/0/metrics/offered/after"), 2);
  EXPECT_THAT(report.text("/baselines/0/left_out"), HasSubstr("traffic.load"));
}

TEST_F(Regression, CheckDecidesALimitOnAPercentile) {
  record({"run.slots=5000", "expect.delay_p99.max=1000"});
  const Outcome outcome = run_program({"check", path});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, testing::Not(HasSubstr("undecided")));
}

TEST_F(Regression, CheckNamesALimitThatItCannotDecideAndDoesNotPassOneThatItCannotMeasure) {
  const Words command = {"check", path, "--json", "-", "--junit", scratch.path("report.xml")};
  record({"run.slots=100", "fabric.buffer=900", "expect.loss.max=1e-9"});
  const Report undecided(run_program(command));
  EXPECT_EQ(undecided.outcome.status, 0);
  EXPECT_EQ(undecided.text("/baselines/0/undecided/0/name"), "expect loss");
  EXPECT_THAT(undecided.outcome.err, HasSubstr("expect loss is undecided"));
  EXPECT_THAT(scratch.read("report.xml"), HasSubstr(R"(name="expect loss"><skipped )"));

  record({"run.slots=100", "traffic.arrivals=saturated", "expect.delay.max=1000"});
  const Report unmeasured(run_program(command));
  EXPECT_EQ(unmeasured.outcome.status, 3);
  EXPECT_EQ(unmeasured.verdict(), "inconclusive");
  EXPECT_THAT(unmeasured.outcome.err, HasSubstr("did not measure it"));
}

void interrupt_once_it_listens(int pid) {
  const auto listens = [&] {
    std::ifstream status("/proc/" + std::to_string(pid) + "/status");
    std::string word;
    while (status >> word && word != "SigCgt:") continue;
    return !(status >> word) || (std::stoull(word, nullptr, 16) >> (SIGINT - 1) & 1U) != 0;
  };
  for (int tries = 0; tries < 30'000 && !listens(); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  kill(pid, SIGINT);
}

TEST_F(Regression, AnInterruptedRunIsNotRecorded) {
  scratch.write("a.baseline", "old");
  const Outcome outcome =
      run_program({"record", "copy-network", "--out", path, "--set", "fabric.rtl=[]", "--set",
                   "fabric.ports=4", "--set", "traffic.load=0.3", "--set", "run.slots=1e11"},
                  {nullptr, interrupt_once_it_listens});
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("was interrupted"));
  EXPECT_EQ(scratch.read("a.baseline"), "old");
}

TEST_F(Regression, RunReportsAMissedLimitAsAFailureAndAnUndecidedRunAsAnError) {
  const Words command = {"run", "copy-network", "--junit", scratch.path("run.xml")};
  const Words settings = {"fabric.rtl=[]", "fabric.ports=8", "run.slots=50"};
  EXPECT_EQ(run(command, settings + Words{"expect.delay.max=0.5"}).status, 1);
  EXPECT_THAT(scratch.read("run.xml"),
              AllOf(HasSubstr(R"(failures="1" errors="0")"), HasSubstr(R"(name="expect delay"><failure )")));
  EXPECT_EQ(run(command, settings).status, 3);
  EXPECT_THAT(scratch.read("run.xml"), HasSubstr(R"(failures="0" errors="1")"));
}

TEST(Junit, KeepsAnyTextAsText) {
  const std::string name = "<a b=\"&\">\n]]>\x01\xFF\xED\xA0\x80 \xC3\xA9\xF0\x9F\x98\x80\xE2\x82";
  const std::string lost = "\xEF\xBF\xBD";
  EXPECT_THAT(testbench::to_junit({{name, {}, ""}}),
              HasSubstr("name=\"&#60;a b=&#34;&#38;&#34;&#62;&#10;]]&#62;" + lost + lost + lost + lost +
                        lost + " \xC3\xA9\xF0\x9F\x98\x80" + lost + lost + "\""));
}

}  // namespace
}  // namespace switchbench::test
