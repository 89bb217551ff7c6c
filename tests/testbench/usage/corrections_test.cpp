// The baselines in corrected/ were recorded by a program without the corrections. Never record them again.
#include <iterator>
#include <sstream>

#include <gmock/gmock.h>

#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;
using testing::Not;

/// Works in a copy of the folder. These baselines hold a distribution's absolute path, through
/// /proc/self/cwd.
class Corrections : public testing::Test {
 protected:
  Corrections() {
    std::filesystem::copy(SWITCHBENCH_CORRECTED, scratch_.path(""));
    std::filesystem::current_path(scratch_.path(""));
  }
  ~Corrections() override { std::filesystem::current_path(home_); }

  /// The arguments of the command that ends `text`.
  static Words advised_command(const std::string& text) {
    std::istringstream words(text.substr(text.rfind(" record ")));
    return {std::istream_iterator<std::string>(words), {}};
  }

 private:
  std::filesystem::path home_ = std::filesystem::current_path();
  Scratch scratch_;
};

TEST_F(Corrections, AreNamedWithTheCommandThatRecordsAgain) {
  for (const auto& [baseline, words] : {std::pair("kilobytes.baseline", "A distribution's sizes"),
                                        {"classes.baseline", "A trace's packets"}}) {
    const Outcome stale = run_program({"check", baseline});
    EXPECT_EQ(stale.status, 1);
    ASSERT_THAT(stale.out, HasSubstr(std::string("Corrected since it was recorded: ") + words));
    EXPECT_EQ(run_program(advised_command(stale.out)).status, 0);
    EXPECT_EQ(run_program({"check", baseline}).status, 0);

    const Outcome changed = run_program({"check", baseline, "--set", "fabric.link_delay=3"});
    EXPECT_EQ(changed.status, 1);
    EXPECT_THAT(changed.out, Not(HasSubstr("Corrected")));
  }
}

TEST_F(Corrections, LeaveAloneWhatWasRight) {
  // One converts its kilobytes by flow_scale, and the other's trace has no classes. So their packets stand,
  // though both have the longer pipeline that bytes once had, and the first had slower lines.
  const std::string scaled = run_program({"check", "scaled.baseline"}).out;
  EXPECT_THAT(scaled, testing::ContainsRegex("offered +60 +60\n.* offered_load +0.29375 +0.29375\n"));
  EXPECT_THAT(scaled, Not(HasSubstr("A distribution's sizes")));
  const std::string drawn = run_program({"check", "drawn.baseline"}).out;
  EXPECT_THAT(drawn, testing::ContainsRegex("class0.delay +10 +10\n.*class1.delay +15.6667 +15.6667\n"));
  EXPECT_THAT(drawn, HasSubstr("Corrected since it was recorded: Classes, bytes"));
  EXPECT_THAT(drawn, Not(HasSubstr("A trace's packets")));
}

}  // namespace
}  // namespace switchbench::test
