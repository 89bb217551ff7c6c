#include <fstream>
#include <sstream>

#include <gmock/gmock.h>

#include "files/text_file.hpp"
#include "testbench/support/program.hpp"
#include "traces/trace_reader.hpp"

namespace switchbench::test {
namespace {

using testbench::TraceFormat;
using ::testing::HasSubstr;
using namespace std::string_literals;

/// A trace's packets as "time/input/output/length/fanout ", or the message that refuses it.
std::string read(const std::string& content, std::optional<TraceFormat> format = {}) {
  const Scratch scratch;
  std::ostringstream text;
  try {
    const auto reader = testbench::open_trace(scratch.write("trace", content), format);
    const auto port = [](std::optional<std::uint32_t> number) {
      return number ? std::to_string(*number) : "-";
    };
    for (testbench::TracePacket packet; reader->next(packet);) {
      text << packet.time << '/' << port(packet.input) << '/' << port(packet.output) << '/' << packet.length
           << '/' << packet.fanout << ' ';
    }
  } catch (const testbench::InputError& error) {
    return error.what();
  }
  return text.str();
}

std::string bytes_of(std::uint64_t value, unsigned size, bool big_endian = false) {
  std::string bytes;
  for (unsigned byte = 0; byte < size; ++byte) {
    bytes += static_cast<char>(value >> (8 * (big_endian ? size - 1 - byte : byte)));
  }
  return bytes;
}

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) bytes += bytes_of(unit, 2, big_endian);
  return bytes;
}

std::string repeated(const std::string& text, std::size_t times) {
  std::string all;
  while (times-- != 0) all += text;
  return all;
}

TEST(TextFiles, CharactersAndLineEndsSurviveTheEdgesOfBlocks) {
  const Scratch scratch;
  std::u16string wide = u"\uFEFF";
  for (int line = 0; line < 20'000; ++line) wide += u"a\u00E9\u20AC\U0001F600\r\n";
  const std::string plain = repeated("a\u00E9\u20AC\U0001F600\n", 20'000);
  for (const bool big_endian : {false, true}) {
    EXPECT_TRUE(testbench::read_text_file(scratch.write("a", utf16(wide, big_endian)), 1U << 20U) == plain);
  }
}

TEST(TextFiles, AScenarioMeansTheSameHoweverItIsSaved) {
  const Scratch scratch;
  const std::string keys = "[fabric]\rkind = 'copy-network'\r\nports = 4\n[traffic]\nload = 0.5";
  const std::u16string wide(keys.begin(), keys.end());
  for (const std::string& text : {"\xEF\xBB\xBF" + keys, utf16(u"\uFEFF" + wide, false), utf16(wide, true),
                                  "# caf\xE9\n" + keys + "\xC2\xA0"}) {
    EXPECT_EQ(report_of("predict", scratch.write("s.toml", text)).number("/scenario/traffic/load"), 0.5);
  }
}

TEST(TextFiles, AScenarioMayBeTypedAsPeopleTypeAndAMistakeNamesItsKey) {
  const Scratch scratch;
  const std::string keys =
      "[fabric]\nkind = \u201Ccopy-network\u201D\nports = 4\nscheduler = \u2018cyclic\u2019\n"
      "split = False\n[traffic]\n";
  const std::string scenario = scratch.write("s.toml", keys + "load = 0.3");
  EXPECT_EQ(report_of("predict", scenario).text("/scenario/fabric/split"), "false");
  EXPECT_EQ(report_of("predict", scenario, {"fabric.split=TRUE"}).text("/scenario/fabric/split"), "true");
  const auto refusal = [&](const std::string& line) {
    return run_program({"predict", scratch.write("s.toml", keys + line)}).err;
  };
  EXPECT_THAT(refusal("load = 0,3"),
              ::testing::ContainsRegex(":7: traffic.load: expected .* such as 0\\.3, not 0,3"));
  EXPECT_THAT(refusal("arrivals = poisson"),
              ::testing::ContainsRegex(":7: traffic.arrivals: expected .* in quotes"));
  EXPECT_THAT(refusal("load 0.3"), HasSubstr(":7: expected KEY = VALUE"));
  EXPECT_THAT(refusal("file = \"True \u201Cx\u201D\""), HasSubstr("True \u201Cx\u201D"));
}

TEST(TextFiles, AScenarioBeyondTheLimitsIsRefused) {
  const Scratch scratch;
  std::filesystem::resize_file(scratch.write("huge.toml", ""), 65U << 20U);
  EXPECT_THAT(run_program({"run", scratch.path("huge.toml")}).err,
              HasSubstr("larger than the limit of 64 MiB"));
  for (const std::string& deep : {"a = " + repeated("[", 100'000), repeated("a.", 100'000) + "a = 1"}) {
    const Outcome outcome = run_program({"run", scratch.write("deep.toml", deep)});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("nest"));
  }
}

TEST(TraceText, ACsvMeansTheSameHoweverItIsSaved) {
  const std::u16string wide = u"time\tinput\toutput\tlength\r\n0.5\t0\t1\t1.5\r\n2\t1\t0\t1\r\n";
  for (
      const std::string& text : {
          "time,input,output,length\n0.5,0,1,1.5\n2,1,0,1"s,
          " time ,input ,output ,length \n0.5,0,1,1.5\n2,1,0,1"s,
          "\xEF\xBB\xBFTime, INPUT, Output, Length\r0.5, 0, 1, 1.5\r+2, 1.0, 0, 1e0\r"s,
          "sep=;\r\nlength;output;input;time\r\n1,5;1;0;0,5\r\n;;;\r\n1;0;1;2\r\n"s,
          "2024 time series, by input\n\ntime (slots);input;output;length;note\n0.5;0;1;1.5;\"a;b\"\n2;1;0;1;\n"s,
          ",\"time\",\"input\",\"output\",\"length\"\n0,\"0,5\",0,1,\"1,5\"\n# a comment\n1,2,1,0,1,\n"s,
          "# time input output length\n 0.5  0 1 1.5\n 2 1\t0 1\n"s,
          utf16(u"\uFEFF" + wide, false),
          utf16(wide, false),
          utf16(wide, true),
      }) {
    EXPECT_EQ(read(text), "0.5/0/1/1.5/0 2/1/0/1/0 ") << text;
  }
  EXPECT_EQ(read("0.5,0,1,1.5,2\n2,1,0\n", TraceFormat::csv), "0.5/0/1/1.5/2 2/1/0/0/0 ");
}

TEST(TraceText, TimesAndLengthsAreKnownByTheirShape) {
  for (const char* text : {"  0.25  64 \n  1.5  1500 \n", "A day on the link\n0,25\t64\n1,5\t1500\n",
                           "0.25,64\n1.5,1500", "0,25;64\n1,5;1500", "Bytes,Time (s)\n64,0.25\n1500,1.5\n"}) {
    EXPECT_EQ(read(text), "0.25/-/-/64/0 1.5/-/-/1500/0 ") << text;
  }
  EXPECT_EQ(read("No.,Time,Source,Destination,Length\n1,0.25,10.0.0.1,10.0.0.2,64\n"), "0/-/-/64/0 ");
  EXPECT_EQ(read("1700000000.25 64\n1700000001.5 80\n"), "0/-/-/64/0 1.25/-/-/80/0 ");
}

TEST(TraceText, OneColumnHoldsGapsUnlessItKeepsRising) {
  for (const char* text : {"0.5\r\n2.5e-1\r\n", "0,5\n2,5e-1\n", "gap\n0,5\n0,25\n", "0.5,\n0.25,\n"}) {
    EXPECT_EQ(read(text), "0.5/-/-/0/0 0.75/-/-/0/0 ") << text;
  }
  std::string times;
  for (int second = 1; second <= 40; ++second) times += std::to_string(second) + "\n";
  EXPECT_THAT(read(times), ::testing::EndsWith(" 40/-/-/0/0 "));
  EXPECT_THAT(read(times, TraceFormat::gaps), ::testing::EndsWith(" 820/-/-/0/0 "));
  EXPECT_THAT(read(times + "39\n"), HasSubstr(":41: time: goes backwards"));
}

TEST(TraceText, WhatIsWrongOrAmbiguousIsRefusedWithItsPlace) {
  const std::string header = "time,input,output\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {header + "2,0,0\n\n1,0,0\n", ":4: time: goes backwards, from 2 to 1"},
      {header + "1,0.5,0\n", ":2: input: expected a port number from 0, not \"0.5\""},
      {header + "1,0\n", ":2: output: expected a port number from 0, not an empty field"},
      {header + "nan,0,0\n", ":2: time: expected a number of slots"},
      {header + "-1,0,0\n", ":2: time: expected a number of slots"},
      {header + "#N/A,0,0\n1,0,0\n", ":2: time: expected a number of slots"},
      {header + "1,5,0,0\n", ":2: expected 3 fields at most"},
      {header + "\"1,0,0\n", ":2: a quote does not close"},
      {header + "1,0,0" + repeated(" ", 70'000), ":2: the line is longer than the limit"},
      {header, "has no packets"},
      {"time;input;output\n1.500;0;0\n",
       ":2: time: expected a number of slots from 0 with the decimal mark \",\""},
      {"time,input,output,lenght\n1,0,0,2\n", ":1: unknown column \"lenght\"; did you mean length?"},
      {"time,source,destination,length\n1,0,1,2\n", ":1: column \"source\" seems to hold ports"},
      {"time;length;src;dst\n1;2;10.0.0.1;3\n", ":1: column \"dst\" seems to hold ports"},
      {"time,input,output,Packet Length\n1,0,0,2\n", ":1: column \"Packet Length\" would be ignored"},
      {"time,input,output,copies\n1,0,0,2\n", "name it fanout"},
      {"id,time,input,output\n#1,0,0,0\n2,1,0,0\n", ":2: this may be a packet or a comment"},
      {"time,input,output,Time\n1,0,0,2\n", ":1: column \"Time\" repeats"},
      {"time (ms),length\n1,64\n", ":1: time: expected seconds"},
      {"time,input\n1,0\n", ":1: there is no output column"},
      {"0.1 abc\n0.2 64\n", ":1: expected numbers"},
      {"0.1 64\n0.2 0\n", ":2: length: expected a whole number of bytes"},
      {"1,64\n2,128\n", ":1: \"1,64\" may be a time and a length, or one number"},
      {"1\n2\n3\n", ":1: the one column may hold times or gaps"},
      {"1,0,0\n", ":1: 3 columns have no names"},
      {"PK\x03\x04"s + "archive", "zip archive"},
      {"\x7F"s + "ELF\x02\x01\x01", "binary data"},
  };
  for (const auto& [text, message] : cases) EXPECT_THAT(read(text), HasSubstr(message));
}

/// Writes the capture formats byte by byte, independently of libpcap.
struct Capture {
  std::uint32_t link_type = 1;
  bool big_endian = false;
  bool nanoseconds = false;

  [[nodiscard]] std::string word(std::uint64_t value) const { return bytes_of(value, 4, big_endian); }
  [[nodiscard]] std::string header() const {
    return word(nanoseconds ? 0xA1B23C4D : 0xA1B2C3D4) + bytes_of(2, 2, big_endian) +
           bytes_of(4, 2, big_endian) + word(0) + word(0) + word(65535) + word(link_type);
  }
  [[nodiscard]] std::string packet(std::uint32_t second, std::uint32_t fraction, const std::string& frame,
                                   std::uint32_t wire_length = 100) const {
    return word(1'700'000'000 + second) + word(fraction) + word(frame.size()) + word(wire_length) + frame;
  }
};

// From 0.0.0.5 to 0.0.0.6, from ::7 to ::8, and from the station 1 to the station 2.
const std::string ipv4 =
    "\x45" + bytes_of(0, 3) + bytes_of(0, 8) + bytes_of(5, 4, true) + bytes_of(6, 4, true);
const std::string ipv6 = "\x60" + std::string(22, '\0') + "\x07" + std::string(15, '\0') + "\x08";
const std::string stations = bytes_of(2, 6, true) + bytes_of(1, 6, true);
const std::string ethernet = stations + "\x08\0"s + ipv4;

TEST(Captures, AddressesComeFromEachLinkType) {
  const std::vector<std::tuple<std::uint32_t, std::string, std::string>> cases = {
      {1, ethernet, "5/6"},
      {1, stations + "\x81\0\0\x01\x86\xDD"s + ipv6, "7/8"},
      {1, stations + "\x08\x06" + ipv4, "1/2"},
      {1, ethernet.substr(0, 31), "1/2"},
      {1, "", "-/-"},
      {113, std::string(14, '\0') + "\x08\0"s + ipv4, "5/6"},
      {276, "\x08" + std::string(19, '\0') + ipv4, "5/6"},
      {101, ipv6, "7/8"},
      {0, bytes_of(2, 4) + ipv4, "5/6"},
      {105, ethernet, "-/-"}};
  for (const auto& [link_type, frame, ports] : cases) {
    const Capture capture{link_type};
    EXPECT_EQ(read(capture.header() + capture.packet(0, 0, frame, 1500)), "0/" + ports + "/1500/0 ")
        << link_type;
  }
}

TEST(Captures, StampsKeepTheirNanosecondsAndMayBeSlightlyOutOfOrder) {
  const Capture capture{1, true, true};
  const std::string start =
      capture.header() + capture.packet(5, 10, ethernet) + capture.packet(5, 13, ethernet);
  EXPECT_EQ(read(start + capture.packet(5, 2, ethernet)), "0/5/6/100/0 3e-09/5/6/100/0 3e-09/5/6/100/0 ");
  EXPECT_THAT(read(start + capture.packet(0, 0, ethernet)), HasSubstr("packet 3: time goes back by 5 s"));
  EXPECT_THAT(read(start.substr(0, start.size() - 3)), HasSubstr("packet 2: truncated"));
}

TEST(Captures, PcapngIsRead) {
  const auto block = [](std::uint32_t type, const std::string& body) {
    return bytes_of(type, 4) + bytes_of(body.size() + 12, 4) + body + bytes_of(body.size() + 12, 4);
  };
  const auto packet = [&](std::uint32_t microseconds) {
    return block(6, bytes_of(0, 8) + bytes_of(microseconds, 4) + bytes_of(20, 4) + bytes_of(576, 4) + ipv4);
  };
  EXPECT_EQ(read(block(0x0A0D0D0A, bytes_of(0x1A2B3C4D, 4) + bytes_of(1, 4) + std::string(8, '\xFF')) +
                 block(1, bytes_of(101, 4) + bytes_of(65535, 4)) + packet(1000) + packet(501'000)),
            "0/5/6/576/0 0.5/5/6/576/0 ");
}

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
