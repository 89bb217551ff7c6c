#include <gmock/gmock.h>

#include "files/text_file.hpp"
#include "testbench/traffic/trace_files.hpp"

namespace switchbench::test {
namespace {

using ::testing::HasSubstr;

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

TEST(TextFiles, AHugeListIsRefusedBeforeItIsParsed) {
  const Scratch scratch;
  const Outcome outcome =
      run_program({"run", scratch.write("s.toml", "[traffic]\nload = [" + repeated("0,", 1'500'000) + "]")});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("s.toml:2: a list is longer than the limit"));
  EXPECT_THAT(run_program({"run", scratch.write("s.toml", "a = [" + repeated("[0],", 600'000) + "]")}).err,
              HasSubstr("s.toml:1: more than the limit of 1114112 values"));
}

TEST(TextFiles, ATitleInACodePageIsRefusedForThat) {
  const Scratch scratch;
  const std::string study = scratch.write("s.toml", "title = \"Gr\xF6\xDF\"\n[sweep.a]\nfabric.ports = 4\n");
  EXPECT_THAT(run_program({"study", study, "--out", scratch.path("o")}).err,
              HasSubstr(":1: title: the text is not in the UTF-8 encoding"));
}

}  // namespace
}  // namespace switchbench::test
