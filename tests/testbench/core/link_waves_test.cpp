// Waveforms show each sender's queue, credits and pauses.
#include <map>

#include <gmock/gmock.h>

#include "testbench/support/program.hpp"
#include "testbench/support/vcd.hpp"

namespace switchbench::test {
namespace {

using testing::ElementsAre;

/// Input 1 is given six packets of class 1 in slot 2, and has a link of one slot each way.
class LinkWaves : public testing::Test {
 protected:
  static constexpr std::uint64_t slot_ps = 16'000;

  void draw(const Words& control) {
    std::string trace = "time,input,output,class\n0,0,0,0\n";
    for (int packet = 0; packet < 6; ++packet) trace += "2,1,1,1\n";
    const Words settings = Words{"fabric.kind=output-buffered",
                                 "fabric.ports=2",
                                 "fabric.link_delay=1",
                                 "traffic.classes=[0.5,0.5]",
                                 "traffic.file=" + scratch_.write("trace.csv", trace + "40,0,0,0\n"),
                                 "run.warmup=0"} +
                           control;
    Words arguments = {"run", "/dev/null", "--json", "-", "--waves", scratch_.path("w.vcd")};
    for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
    EXPECT_EQ(Report(run_program(arguments)).text("/digest"), simulate(settings).text("/digest"));
    wires_ = read_vcd(scratch_.read("w.vcd"));
  }

  [[nodiscard]] bool has(const std::string& signal) const {
    return wires_.count(".fabric.links." + signal) != 0;
  }

  /// At the start of slots 0 to 13.
  [[nodiscard]] std::vector<std::uint64_t> values(const std::string& signal) const {
    const Changes& changes = wires_.at(".fabric.links." + signal);
    std::vector<std::uint64_t> all;
    for (std::uint64_t slot = 0; slot < 14; ++slot)
      all.push_back(std::prev(changes.upper_bound(slot * slot_ps))->second);
    return all;
  }

 private:
  Scratch scratch_;
  std::map<std::string, Changes> wires_;
};

// A credit's round trip is 5 slots: one on the cable, one in the queue, two for the pipeline, and one back.
TEST_F(LinkWaves, ShowCreditsRunningOutAndComingBack) {
  draw({"fabric.flow_control=[none,credit]", "fabric.credits=2"});
  EXPECT_THAT(values("class1.waiting.input1"), ElementsAre(0, 0, 5, 4, 4, 4, 4, 3, 2, 2, 2, 2, 1, 0));
  EXPECT_THAT(values("class1.credits.input1"), ElementsAre(2, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0));
  EXPECT_THAT(values("class1.paused.input1"), ElementsAre(0, 0, 0, 0, 1, 1, 1, 0, 0, 1, 1, 1, 0, 0));
  EXPECT_THAT(values("class1.credits.input0"), testing::Each(2));
  EXPECT_THAT(values("class0.waiting.input1"), testing::Each(0));
  EXPECT_FALSE(has("class0.credits.input1") || has("class0.paused.input1"));
}

// The second packet enters in slot 4 and the sender hears of it in slot 6. The fourth has left by slot 9, and
// the sender hears of that in slot 11.
TEST_F(LinkWaves, ShowAPauseOneLinkLater) {
  draw({"fabric.flow_control=[none,pause]", "fabric.pause_above=1"});
  EXPECT_THAT(values("class1.waiting.input1"), ElementsAre(0, 0, 5, 4, 3, 2, 2, 2, 2, 2, 2, 1, 0, 0));
  EXPECT_THAT(values("class1.paused.input1"), ElementsAre(0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0));
  EXPECT_FALSE(has("class1.credits.input1"));
}

}  // namespace
}  // namespace switchbench::test
