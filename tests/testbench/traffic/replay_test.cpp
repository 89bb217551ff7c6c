#include <fstream>

#include <gmock/gmock.h>

#include "testbench/traffic/trace_files.hpp"

namespace switchbench::test {
namespace {

using ::testing::HasSubstr;

class Replay : public ::testing::Test {
 protected:
  /// On four ports of a slotted, multicast fabric, unless `settings` say otherwise.
  Report replay(const std::string& trace, const Words& settings = {}) {
    return report_of("run", scenario(trace), settings);
  }

  std::string refusal(const std::string& trace, const Words& settings = {}) {
    Words arguments = {"run", scenario(trace)};
    for (const std::string& setting : settings) arguments = arguments + Words{"--set", setting};
    const Outcome outcome = run_program(arguments);
    EXPECT_EQ(outcome.status, 2);
    return outcome.err;
  }

  std::string scenario(const std::string& trace) {
    scratch.write("trace", trace);
    return scratch.write("s.toml", "[fabric]\nkind = 'copy-network'\nports = 4\n[traffic]\nfile = 'trace'\n");
  }

  Scratch scratch;
  const std::string csv = "time,input,output,length,fanout\n";
};

TEST_F(Replay, ItSaysWhatItReadAndWhatItMadeUp) {
  EXPECT_THAT(replay("t (ms),size,note\n0,64,a\n1,64,b\n").text("/notes"),
              ::testing::AllOf(HasSubstr(R"(Read as time-length, from line 2: \"t (ms)\" is time in ms, )"),
                               HasSubstr(R"(is length in bytes (assumed), \"note\" is ignored.)"),
                               HasSubstr("2 of 2 packets got a random input"),
                               HasSubstr("2 of 2 packets got a random output")));
  const Section section;
  const std::string capture = section.header() + section.interface(101) + section.packet(0, 5'000'000, ipv4) +
                              section.block(3, section.number(20, 4) + ipv4) +
                              section.packet(0, 4'999'999, ipv4) + section.packet(0, 6'000'000, "") +
                              section.packet(0, 7'000'000, ipv4).substr(0, 30);
  EXPECT_THAT(replay(capture).text("/notes"), ::testing::AllOf(HasSubstr("Read as pcapng of Raw IP"),
                                                               HasSubstr("1 of 4 packets had no time stamp"),
                                                               HasSubstr("1 of 4 packets were stamped early"),
                                                               HasSubstr("1 of 4 packets got a random input"),
                                                               HasSubstr("cut short after packet 4")));
}

TEST_F(Replay, ACaptureThatWasCutKeepsItsWholePackets) {
  const Capture capture;
  const std::string whole =
      capture.header() + capture.packet(0, 0, ethernet, 64) + capture.packet(1, 0, ethernet, 64);
  for (const std::size_t cut : {3U, 40U}) {
    const Report report = replay(whole.substr(0, whole.size() - cut));
    EXPECT_EQ(report.number("/counts/offered"), 1);
    EXPECT_THAT(report.text("/notes"), HasSubstr("cut short after packet 1"));
  }
}

TEST_F(Replay, ANameThatIsNotUtf8SurvivesABaselineAndASweep) {
  const std::string file = "traffic.file=" + scratch.write("caf\xE9\xFF\x80.csv", csv + "0,0,0\n");
  const std::string baseline = scratch.path("baseline");
  EXPECT_EQ(run_program({"record", "output-buffered", "--set", file, "--out", baseline}).status, 0);
  EXPECT_EQ(run_program({"check", baseline}).status, 0);
  EXPECT_EQ(run_program({"sweep", "output-buffered", "--set", file, "--out", scratch.path("sweep")}).status,
            0);
}

TEST_F(Replay, ACsvGivesTheDelaysThatItsRowsImply) {
  // Three and two copies do not fit in one slot of four outputs, so the second packet waits.
  const Report report = replay(csv + "0,0,0,1,3\n0.9,1,0,1,2\n50,2,3,1,1\n");
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.number("/counts/offered"), 3);
  EXPECT_EQ(report.number("/counts/delivered"), 3);
  EXPECT_EQ(report.measured("delay", 1), 2);
  EXPECT_DOUBLE_EQ(report.measured("delay"), 4.0 / 3);
}

TEST_F(Replay, ALongPacketBecomesCellsThatEnterOneASlot) {
  const Report report = replay("0.0 129\n");
  EXPECT_EQ(report.number("/counts/offered"), 3);
  EXPECT_EQ(report.measured("delay"), 2);
  EXPECT_EQ(replay("0.0 129\n", {"traffic.cell_bytes=128"}).number("/counts/offered"), 2);
  EXPECT_EQ(replay(csv + "0,0,0,3.5\n").number("/counts/offered"), 4);
}

TEST_F(Replay, AnUnslottedFabricKeepsTimesAndLengthsUnrounded) {
  // The second packet waits for output 1 until 2.75, and has crossed by 3.25.
  const Report report = replay(csv + "0.25,0,1,2.5\n0.5,1,1,0.5\n", {"fabric.kind=crossbar"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_NEAR(report.measured("delay", 0), 2.5, 1e-3);
  EXPECT_NEAR(report.measured("delay", 1), 2.75, 1e-3);
}

TEST_F(Replay, OnAnUnslottedFabricTheMeanPacketTakesOneSlot) {
  const std::string trace = "0.0 100\n1 500\n";
  const Report report = replay(trace, {"fabric.kind=crossbar", "traffic.slot_ns=1e6"});
  EXPECT_EQ(report.number("/scenario/traffic/cell_bytes"), 300);
  EXPECT_NEAR(report.measured("delay"), 1, 1e-3);
  EXPECT_NEAR(replay(trace, {"fabric.kind=crossbar", "traffic.slot_ns=1e6", "traffic.cell_bytes=50"})
                  .measured("delay"),
              6, 1e-3);
}

TEST_F(Replay, ItsRecordedScenarioGivesTheSameRun) {
  const Capture capture;
  const std::string frames =
      capture.header() + capture.packet(0, 0, ethernet) + capture.packet(3, 7, "", 900);
  for (const std::string& trace : {frames, "0.7\n0.1\n0.3\n"s, csv + "0.5,0,1\n"}) {
    const std::string baseline = scratch.path("baseline");
    EXPECT_EQ(
        run_program({"record", scenario(trace), "--set", "fabric.kind=crossbar", "--out", baseline}).status,
        0);
    EXPECT_EQ(run_program({"check", baseline}).status, 0);
  }
}

TEST_F(Replay, AnAddressModuloThePortsIsThePort) {
  const Capture capture;
  const Report report = replay(capture.header() + capture.packet(0, 0, ethernet, 64));
  EXPECT_EQ(report.measured("delay", 5 % 4), 1);
  EXPECT_EQ(report.measured("offered_load", 0), 0);
}

TEST_F(Replay, TimeScalesToALoadOrASlotTime) {
  const std::string gaps = repeated("0.003\n0.001\n", 4000);
  EXPECT_NEAR(replay(gaps).measured("offered_load"), 0.3, 0.001);
  EXPECT_NEAR(replay(gaps, {"traffic.load=0.2"}).measured("offered_load"), 0.2, 0.001);
  EXPECT_NEAR(replay(gaps, {"traffic.load=0.4", "traffic.mean_fanout=2"}).measured("offered_load"), 0.4,
              0.001);
  EXPECT_NEAR(replay(gaps, {"traffic.slot_ns=1e6"}).measured("offered_load"), 0.5 / 4, 0.001);
  EXPECT_THAT(refusal(gaps, {"traffic.slot_ns=1", "traffic.load=0.5"}), HasSubstr("keep one of the two"));
}

TEST_F(Replay, EachInputMayHaveItsOwnFileAndLoad) {
  const std::string files = "traffic.file=['" + scratch.write("a", repeated("1\n", 1000)) + "','" +
                            scratch.write("b", repeated("7\n", 3000)) + "']";
  const Report report = replay("", {files, "traffic.load=[0.2,0.6]"});
  EXPECT_NEAR(report.measured("offered_load", 0), 0.2, 0.001);
  EXPECT_NEAR(report.measured("offered_load", 1), 0.6, 0.001);
  EXPECT_EQ(report.measured("offered_load", 2), 0);
}

TEST_F(Replay, AFileOnTheCommandLineIsRelativeToTheWorkingDirectory) {
  const std::string file = std::filesystem::relative(scratch.write("other", csv + "0,0,0\n9,0,0\n"));
  EXPECT_EQ(replay(csv + "0,0,0\n", {"traffic.file=" + file}).number("/counts/offered"), 2);
}

TEST_F(Replay, ABuiltInScenariosTrafficDoesNotTouchATrace) {
  const Report report =
      report_of("run", "copy-table-1", {"traffic.file=" + scratch.write("t", csv + "0,0,0\n9,0,0\n")});
  EXPECT_EQ(report.text("/scenario/traffic/arrivals"), "trace");
  EXPECT_FALSE(report.has("/scenario/traffic/load"));
}

TEST_F(Replay, ALongIdleGapIsSkippedButCounts) {
  EXPECT_NEAR(replay(csv + "0,0,0\n1e9,0,0\n").measured("offered_load", 0), 2e-9, 1e-14);
}

TEST_F(Replay, WhatTheFabricCannotTakeIsRefusedBeforeTheRun) {
  EXPECT_THAT(refusal(csv + "0,0,0\n1,4,0\n"),
              HasSubstr("trace:3: input: expected a port from 0 to 3, not 4"));
  EXPECT_THAT(refusal(csv + "0,0,4\n"), HasSubstr("trace:2: output: expected a port from 0 to 3"));
  EXPECT_THAT(refusal(csv + "0,0,0,1,5\n"), HasSubstr("trace:2: fanout: expected at most 4"));
  EXPECT_THAT(refusal(csv + "0,0,0,10001\n"), HasSubstr("trace:2: length: expected at most 10000 slots"));
  EXPECT_THAT(refusal(csv + "0,0,0\n1e300,0,0\n"), HasSubstr("the trace lasts 1e+300 slots"));
  EXPECT_THAT(refusal(csv + repeated("0,0,0,10000\n", 60)), HasSubstr("trace:52: time: more than the limit"));
  EXPECT_THAT(refusal("time,output\n0,0\n"), HasSubstr("trace:2: input: there is no such column"));
  EXPECT_THAT(refusal(csv + "0,0,0\n", {"traffic.cell_bytes=64"}), HasSubstr("would ignore the key"));
  EXPECT_THAT(refusal("", {"traffic.file=absent.csv"}), HasSubstr("there is no file absent.csv"));
}

TEST_F(Replay, MemoryDoesNotGrowWithTheTrace) {
  const auto peak_kib = [&](int packets) {
    const std::string path = scenario("");
    std::ofstream trace(scratch.path("trace"));
    for (int packet = 0; packet < packets; ++packet) trace << "0.5\n";
    trace.close();
    const Report report = report_of("run", path);
    EXPECT_EQ(report.number("/counts/delivered"), packets);
    return report.outcome.peak_kib;
  };
  // Keeping even eight bytes a packet would add 3 MiB.
  const long small = peak_kib(50'000);
  EXPECT_LT(peak_kib(450'000), small + std::max(2048L, small / 8));
}

}  // namespace
}  // namespace switchbench::test
