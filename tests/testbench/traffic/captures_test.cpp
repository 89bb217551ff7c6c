#include <gmock/gmock.h>
#include <zlib.h>

#include "testbench/traffic/trace_files.hpp"

namespace switchbench::test {
namespace {

using ::testing::HasSubstr;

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
      {9, "\xFF\x03\0\x21"s + ipv4, "5/6"},
      {9, "\x57" + ipv6, "7/8"},
      {9, "\xFF\x03\xC0\x21" + ipv4, "-/-"},
      {50, "\xFF\x03\0\x21"s + ipv4, "5/6"},
      {50, "\x0F\0\x08\0"s + ipv4, "5/6"},
      {51, std::string(7, '\0') + "\x21" + ipv4, "5/6"},
      {104, "\x8F\0\x86\xDD"s + ipv6, "7/8"},
      {204, "\x01\xFF\x03\0\x21"s + ipv4, "5/6"},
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
}

TEST(Captures, StampsGoOnPastJanuary2038) {
  const Capture capture;
  constexpr std::uint32_t last_signed = 0x7FFFFFFF - 1'700'000'000;
  EXPECT_EQ(
      read(capture.header() + capture.packet(last_signed, 0, "") + capture.packet(last_signed + 2, 0, "")),
      "0/-/-/100/0 2/-/-/100/0 ");
}

TEST(Captures, GzipIsUnpackedAsItIsRead) {
  const Capture capture;
  for (const std::string& content :
       {capture.header() + capture.packet(0, 0, ethernet), "0.5 64\n0.7 80\n"s}) {
    const Scratch scratch;
    gzFile file = gzopen(scratch.path("packed").c_str(), "wb");
    gzfwrite(content.data(), 1, content.size(), file);
    gzclose(file);
    EXPECT_EQ(read(scratch.read("packed")), read(content));
  }
}

TEST(Captures, PcapngMayHaveUnlikeInterfacesAndSections) {
  const Section little;
  const Section big{true};
  const std::string in_1024ths_from_2_s = big.number(9, 2) + big.number(1, 2) + "\x8A\0\0\0"s +
                                          big.number(14, 2) + big.number(8, 2) + big.number(2, 8);
  const std::string start =
      little.header() + little.interface(101) + little.interface(1) + little.packet(0, 1'000'000, ipv6);
  EXPECT_EQ(read(start + little.block(5, "statistics") + little.packet(1, 1'500'000, ethernet) +
                 big.header() + big.interface(101, in_1024ths_from_2_s) + big.packet(0, 256, ipv4)),
            "0/7/8/576/0 0.5/5/6/576/0 1.25/5/6/576/0 ");
  EXPECT_THAT(read(start + little.packet(2, 0, ipv4)),
              HasSubstr("packet 2: its interface, 2, has not been described"));
  EXPECT_THAT(read(start + little.block(6, little.number(0, 8))),
              HasSubstr("packet 2: a block is too short"));
}

}  // namespace
}  // namespace switchbench::test
