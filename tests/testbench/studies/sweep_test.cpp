#include <chrono>
#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

#include <gmock/gmock.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "run/children.hpp"
#include "sweep/study.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

namespace fs = std::filesystem;
using testbench::ChildOutcome;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

Words values_of(const std::string& text) { return testbench::parse_axis("key=" + text, "--vary").values; }

TEST(Axis, RangesMeetTheirDecimalsExactly) {
  EXPECT_THAT(values_of("0.1:0.7:0.1"), ElementsAre("0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7"));
  EXPECT_THAT(values_of("0.3:0:-0.1"), ElementsAre("0.3", "0.2", "0.1", "0"));
  EXPECT_THAT(values_of("1:3, 8:40:x2, 1e6:2e6:6e5"),
              ElementsAre("1", "2", "3", "8", "16", "32", "1000000", "1600000"));
  EXPECT_EQ(values_of("0.001:1:0.001").size(), 1000U);
}

TEST(Axis, CommasWithinAValueDoNotSplitIt) {
  EXPECT_THAT(values_of(R"([0.1,0.2],[[1,0],[0,1]],"a,b",{x=1,y=2},it's,c:d)"),
              ElementsAre("[0.1,0.2]", "[[1,0],[0,1]]", R"("a,b")", "{x=1,y=2}", "it's", "c:d"));
}

TEST(Axis, RefusesWhatItCannotCount) {
  for (const char* text : {"", "1,,2", "1:2:0", "2:1:1", "0.1:0.9", "1:x:1", "1:2:3:4", "0:8:x2", "1:8:x1",
                           "[1,2", "0:1:1e-9", "1:inf:1", "1:1e300:1"}) {
    EXPECT_THROW(values_of(text), testbench::InputError) << text;
  }
}

TEST(Children, ReportHowEachTaskEnded) {
  const std::string long_text(1'000'000, '\0');
  const std::vector<std::function<std::string()>> work = {
      [&] { return long_text; },
      []() -> std::string { throw testbench::InputError("no such key"); },
      [] { return std::to_string(std::raise(SIGKILL)); },
      []() -> std::string { _exit(0); },
  };
  std::vector<ChildOutcome> ended(work.size());
  EXPECT_TRUE(
      testbench::run_in_children({work.size(), 2, [&](std::size_t task) { return work[task](); },
                                  [&](std::size_t task, const ChildOutcome& how) { ended[task] = how; }}));
  EXPECT_TRUE(ended[0].kind == ChildOutcome::Kind::returned && ended[0].text == long_text);
  EXPECT_TRUE(ended[1].kind == ChildOutcome::Kind::bad_input && ended[1].text == "no such key");
  EXPECT_THAT(ended[2].text, HasSubstr("signal 9"));
  EXPECT_EQ(ended[3].kind, ChildOutcome::Kind::crashed);
}

const Words small = {"--set", "fabric.ports=4", "--set", "run.slots=20000", "--set", "run.precision=0.5"};
/// Two points that end at once, and one that would take days.
const Words stuck = {"--set", "fabric.ports=4", "--vary", "run.slots=1000,2000,1e11", "--jobs", "1"};

class Sweep : public testing::Test {
 protected:
  Outcome sweep(const std::string& folder, const Words& options, const Launch& launch = {}) {
    return run_program(Words{"sweep", scenario_, "--out", scratch_.path(folder)} + options, launch);
  }

  /// One column of results.csv, which must come before any quoted field.
  Words column(const std::string& folder, const std::string& name) {
    std::istringstream lines(scratch_.read(folder + "/results.csv"));
    Words cells;
    std::optional<std::size_t> index;
    for (std::string line; std::getline(lines, line);) {
      Words row;
      std::istringstream fields(line + ",");
      for (std::string field; std::getline(fields, field, ',');) row.push_back(field);
      if (index) cells.push_back(row.at(*index));
      if (!index) index = static_cast<std::size_t>(std::find(row.begin(), row.end(), name) - row.begin());
    }
    return cells;
  }

  std::size_t count_points(const std::string& folder) {
    std::error_code missing;
    const auto is_result = [](const fs::path& file) { return file.extension() == ".json"; };
    return static_cast<std::size_t>(
        std::count_if(fs::directory_iterator(scratch_.path(folder + "/points"), missing), {}, is_result));
  }

  /// Calls `act` with the sweep's process once it has finished that many points.
  Launch after(const std::string& folder, std::size_t points, const std::function<void(int)>& act) {
    return {nullptr, [=](int process) {
              while (count_points(folder) < points) std::this_thread::sleep_for(std::chrono::milliseconds(1));
              act(process);
            }};
  }

  Scratch scratch_;
  std::string scenario_ =
      scratch_.write("switch.toml", "[fabric]\nkind = 'output-buffered'\n[traffic]\nload = 0.5\n");
};

TEST_F(Sweep, EachPointIsWhatRunGivesWhateverTheJobs) {
  const Words grid =
      small + Words{"--vary", "traffic.load=0.2:0.6:0.2", "--vary", "fabric.buffer=2,unlimited"};
  EXPECT_EQ(sweep("one", grid + Words{"--jobs", "1"}).status, 0);
  EXPECT_EQ(sweep("many", grid + Words{"--jobs", "5"}).status, 0);
  EXPECT_EQ(scratch_.read("one/results.csv"), scratch_.read("many/results.csv"));
  EXPECT_EQ(scratch_.read("one/report.html"), scratch_.read("many/report.html"));
  EXPECT_THAT(column("one", "traffic.load"), ElementsAre("0.2", "0.2", "0.4", "0.4", "0.6", "0.6"));
  const Outcome alone = run_program(
      Words{"run", scenario_, "--set", "traffic.load=0.6", "--set", "fabric.buffer=2", "--json", "-"} +
      small);
  const Report point({0, scratch_.read("one/" + column("one", "file").at(4)), "", 0});
  for (const char* part : {"/digest", "/measured", "/predicted", "/ports"}) {
    EXPECT_EQ(point.text(part), Report(alone).text(part));
  }
  EXPECT_EQ(std::stod(column("one", "loss").at(4)), Report(alone).measured("loss"));
}

// A switch of one port delays each cell by its one slot.
TEST_F(Sweep, EndsWithEachPointsMainFigures) {
  const Outcome outcome =
      sweep("out", {"--set", "fabric.ports=1", "--set", "run.slots=4000", "--vary", "traffic.load=0,1"});
  EXPECT_THAT(outcome.out, testing::ContainsRegex("delay \\(slots\\) +p99 \\(slots\\) +throughput +loss"));
  EXPECT_THAT(outcome.out, testing::ContainsRegex("load=1 +[0-9]+ +1 +1 +1 +0 +pass\n"));
}

TEST_F(Sweep, TheoryOnlyGivesTheFormulaAndNoMeasurement) {
  EXPECT_EQ(sweep("out", {"--theory", "--vary", "fabric.ports=2,4"}).status, 0);
  // 1 + (N - 1) / N * load / (2 (1 - load))
  EXPECT_NEAR(std::stod(column("out", "delay_exact").at(0)), 1.25, 1e-9);
  EXPECT_NEAR(std::stod(column("out", "delay_exact").at(1)), 1.375, 1e-9);
  EXPECT_THAT(column("out", "digest"), Each(""));
}

TEST_F(Sweep, MarksUnstableAndInvalidPointsAndGoesOn) {
  EXPECT_EQ(sweep("out", small + Words{"--vary", "traffic.load=1,0.5"}).status, 3);
  EXPECT_EQ(sweep("out", small + Words{"--vary", "traffic.load=7,1,0.5"}).status, 2);
  EXPECT_THAT(column("out", "verdict"), ElementsAre("invalid", "unstable", "pass"));
  EXPECT_EQ(sweep("out", small + Words{"--vary", "expect.delay.max=1,9"}).status, 1);
  EXPECT_THAT(column("out", "verdict"), ElementsAre("fail", "pass"));
}

TEST_F(Sweep, MarksACrashedPointAndGoesOn) {
  const auto kill_its_child = [](int process) {
    const std::string children =
        "/proc/" + std::to_string(process) + "/task/" + std::to_string(process) + "/children";
    int child = 0;
    while (!(std::ifstream(children) >> child)) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    kill(child, SIGKILL);
  };
  if (!fs::exists("/proc/thread-self/children")) GTEST_SKIP() << "this kernel does not list children";
  const Words options = {"--set",  "fabric.ports=4",           "--set",  "run.precision=1",
                         "--vary", "run.slots=2000,1e11,4000", "--jobs", "1"};
  EXPECT_EQ(sweep("out", options, after("out", 1, kill_its_child)).status, 1);
  EXPECT_THAT(column("out", "verdict"), ElementsAre("pass", "crashed", "pass"));
}

TEST_F(Sweep, RefusesAFaultOfTheWholeBeforeWritingAnything) {
  const std::vector<std::pair<Words, std::string>> faults = {
      {{"--vary", "traffic.lod=0.1,0.2"}, "did you mean traffic.load"},
      {{"--vary", "traffic.load=7,8"}, "traffic.load"},
      {{"--vary", "traffic.burst=2,4"}, "would ignore"},
      {{"--vary", "run.seed=1", "--vary", "run.seed=2"}, "varied twice"},
      {{"--vary", "run.slots=10,20"}, "varies this key"},
      {{"--vary", "run.seed=1:1000", "--vary", "fabric.buffer=1:1000"}, "limit of 100000"},
      {{"--jobs", "0"}, "--jobs"},
  };
  for (const auto& [options, message] : faults) {
    const Outcome outcome = sweep("out", small + options);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_THAT(outcome.err, HasSubstr(message));
    EXPECT_FALSE(fs::exists(scratch_.path("out")));
  }
}

TEST_F(Sweep, SaysWhichPointsIgnoreAKeyAndComputesThemOnce) {
  const Words grid = {"--theory", "--vary", "traffic.arrivals=bernoulli,bursty", "--vary",
                      "traffic.burst=2,4"};
  sweep("out", small + grid);
  EXPECT_THAT(column("out", "note"), ElementsAre("ignores traffic.burst", "ignores traffic.burst", "", ""));
  EXPECT_EQ(count_points("out"), 3U);
}

TEST_F(Sweep, NeverReplacesAValueThatDoesNotFitByADefault) {
  scratch_.write("switch.toml", "fabric.kind = 'crossbar'\ntraffic.load = 0.3");
  sweep("out", small + Words{"--theory", "--vary", "fabric.scheduler=random,islip,cyclic"});
  EXPECT_THAT(column("out", "verdict"), ElementsAre("pass", "invalid", "invalid"));
}

TEST_F(Sweep, SetsScenariosSideBySideUnderTheSameTraffic) {
  const std::string other =
      scratch_.write("other.toml", "fabric.kind = 'shared-memory'\ntraffic.load = 0.1\nrun.seed = 9");
  EXPECT_EQ(
      run_program(Words{"sweep", scenario_, other, "--same-traffic", "--out", scratch_.path("out")} + small)
          .status,
      0);
  EXPECT_THAT(column("out", "scenario"), ElementsAre(scenario_, other));
  EXPECT_EQ(column("out", "offered_load").at(0), column("out", "offered_load").at(1));
}

TEST_F(Sweep, SaysWhereAFabricCannotBeGivenTheSameTraffic) {
  const auto notes = [&](const Words& scenarios) {
    run_program(
        Words{"sweep"} + scenarios +
        Words{"--same-traffic", "--theory", "--set", "fabric.ports=4", "--out", scratch_.path("out")});
    return scratch_.read("out/results.csv");
  };
  EXPECT_THAT(notes({"copy-network", "crossbar"}),
              testing::ContainsRegex("not the same traffic.*traffic.mean_fanout"));
  EXPECT_THAT(notes({"crossbar", "output-buffered"}),
              HasSubstr("not the same traffic: differs in traffic.length"));
  EXPECT_THAT(notes({"output-buffered", "shared-memory", "copy-network"}), Not(HasSubstr("not the same")));
}

TEST_F(Sweep, AKilledSweepLeavesNoProcessAndResumesToTheSameResults) {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  EXPECT_EQ(sweep("stuck", stuck, after("stuck", 2, [](int process) { kill(process, SIGKILL); })).status,
            128 + SIGKILL);
  while (wait(nullptr) > 0) continue;  // an orphan that lived on would hold the test here

  const Words grid = {"--set", "fabric.ports=4", "--vary", "run.slots=1000:4000:1000"};
  EXPECT_THAT(sweep("stuck", grid).err, HasSubstr("2 done before, 2 to compute"));
  sweep("undisturbed", grid);
  EXPECT_EQ(scratch_.read("stuck/results.csv"), scratch_.read("undisturbed/results.csv"));
}

TEST_F(Sweep, LocksItsFolderAndOnCtrlCWritesWhatItHas) {
  const auto intrude = [&](int process) {
    EXPECT_THAT(sweep("out", small).err, HasSubstr("another sweep is running"));
    kill(process, SIGINT);
  };
  EXPECT_EQ(sweep("out", stuck, after("out", 2, intrude)).status, 3);
  EXPECT_THAT(column("out", "verdict"), ElementsAre(Not("pending"), Not("pending"), "pending"));
}

TEST_F(Sweep, ReusesAPointOnlyIfNothingThatDecidesItHasChanged) {
  const auto reuses = [&](const Words& options) {
    return sweep("out", small + options).err.find("1 done before") != std::string::npos;
  };
  EXPECT_FALSE(reuses({}));
  EXPECT_TRUE(reuses({"--set", "run.seed=1"}));
  EXPECT_FALSE(reuses({"--theory"}));
  scratch_.write("switch.toml", "fabric.kind = 'output-buffered'\ntraffic.load = 0.51");
  EXPECT_FALSE(reuses({}));
  EXPECT_TRUE(reuses({"--set", "traffic.load=0.5"}));
  EXPECT_EQ(count_points("out"), 1U);
  scratch_.write("out/" + column("out", "file").at(0), "{\"format\": 1");
  EXPECT_FALSE(reuses({"--set", "traffic.load=0.5"}));
}

TEST_F(Sweep, ComputesAPointAgainIfItsTraceHasChanged) {
  scratch_.write("switch.toml",
                 "fabric.kind = 'output-buffered'\nfabric.ports = 2\ntraffic.file = 'trace.csv'");
  const auto delay_with = [&](const std::string& second_output, const std::string& reuse) {
    scratch_.write("trace.csv", "time,input,output\n0,0,0\n0,1," + second_output);
    EXPECT_THAT(sweep("out", {}).err, HasSubstr(reuse + " done before"));
    return column("out", "delay").at(0);
  };
  EXPECT_EQ(delay_with("0", "0"), "1.5");
  EXPECT_EQ(delay_with("1", "0"), "1");
  EXPECT_EQ(delay_with("1", "1"), "1");
}

TEST_F(Sweep, TouchesNoFileThatIsNotItsOwn) {
  fs::create_directory(scratch_.path("theirs"));
  scratch_.write("theirs/results.csv", "precious");
  EXPECT_EQ(sweep("theirs", small).status, 2);
  EXPECT_EQ(scratch_.read("theirs/results.csv"), "precious");

  sweep("ours", small);
  scratch_.write("ours/points/notes.json", "precious");
  sweep("ours", small + Words{"--theory"});
  EXPECT_EQ(scratch_.read("ours/points/notes.json"), "precious");

  scratch_.write("ours/.switchbench-sweep", "format 2\n");
  EXPECT_THAT(sweep("ours", small).err, HasSubstr("another version"));
}

TEST_F(Sweep, UsersTextIsNeitherFormulaNorMarkup) {
  sweep("out", small + Words{"--theory", "--vary",
                             R"(traffic.arrivals=bernoulli,=1+1,@A1,-x,-1,"a,b",</script><b>)"});
  const std::string csv = scratch_.read("out/results.csv");
  for (const char* cell : {",'=1+1,", ",'@A1,", ",'-x,", ",-1,", R"(,"""a,b""",)"})
    EXPECT_THAT(csv, HasSubstr(cell));
  EXPECT_EQ(scratch_.read("out/report.html").find("</script><b>"), std::string::npos);
}

TEST_F(Sweep, AStudyOverlaysItsSweepsOnOneScenarioInTheFilesOrder) {
  const std::string head = scratch_.read("switch.toml") +
                           "[sweep.z]\ntheory = true\nvary = 'fabric.ports=2,4'\n"
                           "[sweep.a]\ntheory = true\nfabric.ports = 2\ntraffic.load = 0.8\n";
  const auto study = [&](const std::string& rest) {
    return run_program({"study", scratch_.write("study.toml", head + rest), "--out", scratch_.path("out")});
  };
  EXPECT_EQ(study("[figure.f]\nx = 'fabric.ports'").status, 0);
  EXPECT_THAT(column("out", "sweep"), ElementsAre("z", "z", "a"));
  EXPECT_NEAR(std::stod(column("out", "delay_exact").at(2)), 2, 1e-9);
  EXPECT_THAT(study("[figure.f]\nx = 'traffic.load'").err, HasSubstr("study.toml:13"));
  EXPECT_THAT(study("[figure.f]\nx = 'port'\nwhere = 'fabric.ports=3'").err,
              HasSubstr("not one of the values"));
  EXPECT_THAT(study("[figure.f]\nx = 'port'\ncolour = 'red'").err, HasSubstr("study.toml:14"));
}

}  // namespace
}  // namespace switchbench::test
