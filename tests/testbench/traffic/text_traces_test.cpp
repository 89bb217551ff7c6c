#include <gmock/gmock.h>

#include "testbench/traffic/trace_files.hpp"

namespace switchbench::test {
namespace {

using ::testing::HasSubstr;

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
  EXPECT_THAT(read(times + "38\n"), HasSubstr(":41: time goes back by 2 s"));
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
      {"time (cycles),length\n1,64\n", ":1: time: expected seconds, ms, us, ns or ps"},
      {"time (ns),input,output,length\n1,0,0,64\n", ":1: column \"length\" may be in bytes or in slots"},
      {"time (ms),length\nus,bytes\n1,64\n", ":2: column \"time (ms)\" is in us by this row"},
      {"Packet Length\n64\n1500\n64\n", ":1: there is no time column"},
      {"# Packet Length\n64\n1500\n64\n", ":1: there is no time column"},
      {"Queue depth seen\n3\n1\n", ":1: expected numbers, or a header"},
      {"when it came   how big\n0.5 64\n", ":1: expected numbers, or a header"},
      {"All in ms\n0.5;64\n", ":1: expected numbers, or a header"},
      {"1\n3\n2\n4\n", ":1: the one column may hold times or gaps"},
      {"time\n0.5\n0.2\n0.3\n", "time goes back at 2 of its 3 packets"},
      {"time\n1e19\n", ":2: time: expected a time below 1e19 seconds"},
      {"frame.time_epoch,ip.src\n1,10.0.0\n", ":2: ip.src: expected an IP or Ethernet address"},
      {repeated("0.5,,64\n", 300) + "0.5,7,64\n", ":301: a column that was blank until here"},
      {"\x1F\x8B\x08\0\0\0\0\0\0\x03\x33"s, "its gzip data is cut short"},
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

TEST(TraceText, AHeaderIsNeverSkippedBecauseTheFormatWasGiven) {
  EXPECT_EQ(read("time,dst,src\n0,0,1\n", TraceFormat::csv), "0/1/0/0/0 ");
  EXPECT_EQ(read("# time dst src\n0 0 1\n", TraceFormat::csv), "0/1/0/0/0 ");
  EXPECT_THAT(read("when,b,a\n0,0,1\n", TraceFormat::csv), HasSubstr(":1: expected numbers, or a header"));
  EXPECT_THAT(read("b,a\n0,0,1\n", TraceFormat::csv), HasSubstr(":1: expected numbers, or a header"));
  EXPECT_THAT(read("depth\n3\n1\n", TraceFormat::gaps), HasSubstr(":1: expected numbers, or a header"));
}

TEST(TraceText, StatedUnitsAreConverted) {
  for (const char* text : {"Interarrival time (ms)\n2\n1\n", "# gap in ms\n2\n1\n", "iat_us\n2000\n1e3\n",
                           "gap [\xB5s]\n2000\n1000\n", "id,delta\n-,ns\n1,2e6\n2,1e6\n",
                           "gap,note\n-,-\n0.002,a\n0.001,b\n", "gap,\n0.002,\n0.001,\n"}) {
    EXPECT_EQ(read(text), "0.002/-/-/0/0 0.003/-/-/0/0 ") << text;
  }
  EXPECT_EQ(read("Time;Size\n(ms);(bits)\n0;512\n1,5;800\n"), "0/-/-/64/0 0.0015/-/-/100/0 ");
  EXPECT_EQ(read("time_ns,input,output,bytes\n7000,1,2,64\n7500,2,1,64\n"), "0/1/2/64/0 5e-07/2/1/64/0 ");
}

TEST(TraceText, StampsSince1970KeepTheirNanoseconds) {
  for (const char* text : {"1700000000.999999999 64\n1700000001.000000069 64\n",
                           "1.700000000999999999e9 64\n1.700000001000000069E+9 64\n",
                           "time_ns,length\n1700000000999999999,64\n1700000001000000069,64\n"}) {
    EXPECT_EQ(read(text), "0/-/-/64/0 7e-08/-/-/64/0 ") << text;
  }
}

TEST(TraceText, ALevelStartDoesNotMakeTimesIntoGaps) {
  std::string times = repeated("0\n", 256);
  for (int second = 1; second <= 100; ++second) times += std::to_string(second) + "\n";
  EXPECT_THAT(read(times), ::testing::EndsWith(" 100/-/-/0/0 "));
}

TEST(TraceText, AnEarlyStampIsTreatedAsInACapture) {
  EXPECT_EQ(read("time,length\n0,64\n0.000005,64\n0.000003,64\n"),
            "0/-/-/64/0 5e-06/-/-/64/0 5e-06/-/-/64/0 ");
  EXPECT_EQ(read("frame.time_delta\n0\n0.5\n-0.25\n0.5\n"),
            "0/-/-/0/0 0.5/-/-/0/0 0.5/-/-/0/0 0.75/-/-/0/0 ");
}

TEST(TraceText, TsharksFieldsGiveWhatTheCaptureWould) {
  EXPECT_EQ(read("frame.number,frame.time_relative,ip.src,ip.dst,frame.len\n1,0.0,10.0.0.1,0.0.0.2,64\n"),
            "0/167772161/2/64/0 ");
  EXPECT_EQ(read("frame.time_delta\tframe.time_epoch\tip.src\tip.dst\tipv6.src\tipv6.dst\teth.src\teth."
                 "dst\tframe.len\n"
                 "0\t1700000000.5\t0.0.0.5,0.0.0.9\t0.0.0.6\t\t\t00:00:00:00:00:01\t00:00:00:00:00:02\t60\n"
                 "1\t1700000001.5\t\t\t::7\t::8\t00:00:00:00:00:01\t00:00:00:00:00:02\t70\n"
                 "1\t1700000002.5\t\t\t\t\t00:00:00:00:00:01\t00:00:00:00:00:02\t80\n"),
            "0/5/6/60/0 1/7/8/70/0 2/1/2/80/0 ");
}

TEST(TraceText, AnEmptyColumnIsPassedOver) {
  for (const char* text :
       {",0.25,64\n,1.5,80\n", "0.25;;64\n1.5;;80\n", ",time,,length\n,0.25,,64\n,1.5,,80\n"}) {
    EXPECT_EQ(read(text), "0.25/-/-/64/0 1.5/-/-/80/0 ") << text;
  }
  EXPECT_EQ(read(",0.5\n,0.25\n"), "0.5/-/-/0/0 0.75/-/-/0/0 ");
}

}  // namespace
}  // namespace switchbench::test
