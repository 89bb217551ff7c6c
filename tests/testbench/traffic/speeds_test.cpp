#include <gmock/gmock.h>

#include "testbench/traffic/planned_traffic.hpp"
#include "testbench/traffic/trace_files.hpp"

namespace switchbench::test {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

const Words two_speeds = {"fabric.ports=2", "fabric.port_gbps=[100,400]", "fabric.cell_bytes=256"};

TEST(Speeds, ALoadIsAShareOfTheInputsOwnLine) {
  const std::vector<Words> kinds = {
      {"traffic.arrivals=poisson"},
      {"traffic.arrivals=bernoulli"},
      {"traffic.arrivals=constant"},
      {"traffic.arrivals=bursty", "traffic.burst=2"},
      {"traffic.arrivals=mmpp", "traffic.rates=[2,1]", "traffic.generator=[[-1,1],[1,-1]]"},
      {"traffic.arrivals=flows", "traffic.flow_size=2000"},
      {"traffic.arrivals=incast", "traffic.flow_size=64", "traffic.period=100000"},
      {"traffic.arrivals=incast", "traffic.flow_size=64", "traffic.period=100000",
       "traffic.background_size=2000"}};
  for (const Words& kind : kinds) {
    // The slow input has 12,000 packets or flows at least, so 5% is five standard errors.
    EXPECT_THAT(PlannedTraffic(two_speeds + kind + Words{"traffic.load=0.4"}).gbps(1'000'000),
                ElementsAre(DoubleNear(40, 2), DoubleNear(160, 8)))
        << kind.front();
  }
}

TEST(Speeds, AnOutputsLoadIsAShareOfItsOwnLine) {
  // 20 and 80 Gb/s come in, and half goes to each.
  EXPECT_THAT(PlannedTraffic(two_speeds + Words{"traffic.load=0.2"}).traffic().output_loads(),
              ElementsAre(DoubleNear(0.5, 1e-12), DoubleNear(0.125, 1e-12)));
}

TEST(Speeds, FlowsAndSaturatedSourcesFillALineWithShortPackets) {
  const Words shortest = two_speeds + Words{"traffic.bytes=64"};
  EXPECT_THAT(
      PlannedTraffic(shortest + Words{"traffic.arrivals=all-to-all", "traffic.flow_size=10MB"}).gbps(10'000),
      ElementsAre(DoubleNear(100, 0.02), DoubleNear(400, 0.02)));
  EXPECT_THAT(PlannedTraffic(shortest + Words{"traffic.arrivals=saturated"}).gbps(1000),
              ElementsAre(testing::Ge(100), testing::Ge(400)));
}

TEST(Speeds, AnIncastsPeriodAllowsForItsOutputAndForTheCore) {
  const auto period = [](const Words& more) {
    return PlannedTraffic(two_speeds + Words{"traffic.arrivals=incast"} + more).traffic().period;
  };
  // From each of two senders, a hundred packets of 16 slots at 100 Gb/s.
  EXPECT_EQ(period({"traffic.bytes=1004", "traffic.flow_size=100400"}), 2 * 3200);
  // These take a third of a slot on their line, and a whole one in the core.
  EXPECT_EQ(period({"fabric.port_gbps=400", "traffic.bytes=64", "traffic.flow_size=6400"}), 2 * 200);
}

TEST(Speeds, ATraceIsScaledToEachInputsOwnLine) {
  const Scratch scratch;
  std::string text = "time,length\n";
  for (int packet = 0; packet < 2000; ++packet) text += std::to_string(packet) + ",1004\n";
  const std::string file = '"' + scratch.write("t.csv", text) + '"';
  EXPECT_THAT(
      PlannedTraffic(two_speeds + Words{"traffic.file=[" + file + "," + file + "]", "traffic.load=0.5"})
          .gbps(8000),
      ElementsAre(DoubleNear(50, 0.3), DoubleNear(200, 0.3)));
}

TEST(Checksums, ACapturedFrameGetsOneOnALineUnlessItHasIt) {
  const Scratch scratch;
  const auto bytes_on_a_line = [&](const std::string& capture) {
    return PlannedTraffic(two_speeds + Words{"traffic.file=" + scratch.write("t", capture)})
        .packets(1)
        .at(0)
        .packet.bytes;
  };
  const auto pcap = [](std::uint32_t link_type, std::uint32_t length) {
    const Capture capture{link_type};
    return capture.header() + capture.packet(0, 0, ethernet, length);
  };
  EXPECT_EQ(bytes_on_a_line(pcap(1, 1514)), 1518);
  EXPECT_EQ(bytes_on_a_line(pcap(1, 54)), 64);
  EXPECT_EQ(bytes_on_a_line(pcap(0x2400'0001, 1518)), 1518);
  EXPECT_EQ(bytes_on_a_line(pcap(0x0400'0001, 1514)), 1518);  // it says that there is none
  EXPECT_EQ(bytes_on_a_line("time,length\n0,1514\n"), 1514);

  const Section section;
  const auto option = [&](unsigned code, unsigned size, unsigned value) {
    return section.number(code, 2) + section.number(size, 2) + section.number(value, 4);
  };
  const std::string frame = section.packet(0, 0, ethernet);
  EXPECT_EQ(bytes_on_a_line(section.header() + section.interface(1) + frame), 580);
  EXPECT_EQ(bytes_on_a_line(section.header() + section.interface(1, option(13, 1, 0)) + frame), 580);
  EXPECT_EQ(bytes_on_a_line(section.header() + section.interface(1, option(13, 1, 4)) + frame), 576);
  const std::string flagged = section.block(6, frame.substr(8, frame.size() - 12) + option(2, 4, 4 << 5));
  EXPECT_EQ(bytes_on_a_line(section.header() + section.interface(1) + flagged), 576);
}

TEST(Checksums, AreNotedAndLeaveCellsAlone) {
  const Scratch scratch;
  const Capture capture;
  const Words replay = {
      "fabric.kind=shared-memory", "fabric.ports=2",
      "traffic.file=" + scratch.write("t", capture.header() + capture.packet(0, 0, ethernet, 128))};
  EXPECT_EQ(simulate(replay).number("/counts/offered"), 2);
  EXPECT_THAT(run_settings(replay + Words{"fabric.port_gbps=100", "fabric.cell_bytes=64"}).out,
              HasSubstr("1 of 1 frames got the 4 bytes of checksum"));
}

}  // namespace
}  // namespace switchbench::test
