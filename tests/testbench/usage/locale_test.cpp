// A program that embeds ours may have set a locale that writes a half as 0,5.
#include <clocale>
#include <cstdlib>

#include <gmock/gmock.h>

#include "baselines/baseline.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

class DecimalCommas : public testing::Test {
 protected:
  void SetUp() override {
    const std::string source = scratch.write(
        "source", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n");
    // It warns of the categories that are left out, and so exits with 1 even when it works.
    [[maybe_unused]] const int status = std::system(
        ("localedef -c -i '" + source + "' '" + scratch.path("commas") + "' 2>/dev/null").c_str());
    ::setenv("LOCPATH", scratch.path("").c_str(), 1);
    if (std::setlocale(LC_NUMERIC, "commas") == nullptr)
      GTEST_SKIP() << "localedef cannot make a locale here";
    ASSERT_STREQ(std::localeconv()->decimal_point, ",");
  }
  void TearDown() override { without_commas(); }
  static void without_commas() {
    std::setlocale(LC_NUMERIC, "C");
    ::unsetenv("LOCPATH");
  }

  Scratch scratch;
};

TEST_F(DecimalCommas, LeaveABaselinesFiguresAlone) {
  EXPECT_THAT(testbench::parse_recording("# metric delay 2.5\n", "b").figures,
              testing::ElementsAre(testing::Pair("delay", 2.5)));
  const Words record = {"record", "output-buffered", "--set", "run.slots=500", "--out"};
  ASSERT_EQ(run_program(record + Words{scratch.path("with")}).status, 0);
  without_commas();
  ASSERT_EQ(run_program(record + Words{scratch.path("without")}).status, 0);
  EXPECT_EQ(scratch.read("with"), scratch.read("without"));
}

TEST_F(DecimalCommas, LeaveFitsAndSweepsAlone) {
  std::string trace;
  for (int bin = 0; bin < 20'000; ++bin) {
    for (int packets = (bin / 3 % 2) + (bin / 50 % 2) + (bin / 900 % 2); packets != 0; --packets)
      trace += std::to_string(bin) + " 100\n";
  }
  const auto results = [&, file = scratch.write("trace", trace)](const std::string& folder) {
    run_program({"sweep", "output-buffered", "--theory", "--vary", "traffic.load=0.25:0.75:0.25", "--out",
                 scratch.path(folder)});
    return run_program({"fit", file, "--bin", "1"}).out + scratch.read(folder + "/results.csv");
  };
  const std::string with = results("with");
  without_commas();
  EXPECT_THAT(with, testing::AllOf(testing::HasSubstr("load = 0."), testing::HasSubstr(",0.75,")));
  EXPECT_EQ(with, results("without"));
}

}  // namespace
}  // namespace switchbench::test
