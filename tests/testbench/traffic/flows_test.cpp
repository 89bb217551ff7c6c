#include <fmt/core.h>
#include <gmock/gmock.h>

#include "monitors/lone_flow.hpp"
#include "testbench/traffic/planned_traffic.hpp"

namespace switchbench::test {
namespace {

using ::testing::HasSubstr;

const Words flow_switch = {"fabric.kind=shared-memory", "fabric.ports=4"};
const Words flow_lines = {"fabric.port_gbps=100", "fabric.cell_bytes=256"};
const std::string in_slots = "start (slots),source,destination,size\n";

class FlowFiles : public testing::Test {
 protected:
  [[nodiscard]] Words listing(const std::string& text) const {
    return {"traffic.format=flows", "traffic.file=" + scratch.write("flows.csv", text)};
  }
  /// "slot/input/output/bytes/class " for each packet.
  [[nodiscard]] std::string sent(const std::string& text, const Words& more = {}) const {
    std::string all;
    try {
      for (const auto& [slot, one] :
           PlannedTraffic(flow_switch + flow_lines + listing(text) + more).packets(200))
        all += fmt::format("{}/{}/{}/{}/{} ", slot, one.input, one.output, one.bytes, one.traffic_class);
    } catch (const testbench::InputError& error) {
      return error.what();
    }
    return all;
  }

  Scratch scratch;
};

TEST(Incast, ASendersFlowsAddUp) {
  const Report report = simulate(flow_switch + Words{"traffic.arrivals=incast", "traffic.senders=3",
                                                     "traffic.flow_size=10", "traffic.flows_per_sender=4"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.measured("completion"), 120);
  EXPECT_EQ(report.predicted("completion", "exact"), 120);
  EXPECT_EQ(report.number("/slowdown_by_size/0/flows"), 12 * report.number("/window/slots") / 240);
  EXPECT_EQ(report.number("/slowdown_by_size/0/sizes/1"), 10);
}

TEST(Incast, ItsCompletionLeavesOutABackgroundOfFlows) {
  const Words both = flow_switch + Words{"traffic.arrivals=incast",
                                         "traffic.senders=2",
                                         "traffic.flow_size=200",
                                         "traffic.load=0.1",
                                         "traffic.background_size=[[1,0.5],[5,0.5]]",
                                         "traffic.classes=[0.5,0.5]",
                                         "traffic.flow_class=0",
                                         "traffic.background_class=1",
                                         "run.slots=64000"};
  const Report report = simulate(both);
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_GE(report.measured("completion"), 400);
  EXPECT_FALSE(report.has("/classes/1/measured/completion"));
  EXPECT_TRUE(report.has("/classes/1/measured/slowdown"));
  // Five standard errors of a Poisson count.
  EXPECT_NEAR(report.number("/slowdown_by_size/0/flows"), 64'000 * 4 * 0.1 / 3 / 2, 330);
  EXPECT_EQ(report.number("/slowdown_by_size/2/flows"), 2 * 64'000 / 800);

  const Report pooled = simulate(both + Words{"run.replications=3"});
  EXPECT_EQ(pooled.number("/slowdown_by_size/2/flows"), 3 * 2 * 64'000 / 800);
  EXPECT_NEAR(pooled.number("/slowdown_by_size/2/median/value"),
              report.number("/slowdown_by_size/2/median/value"), 0.1);
}

TEST_F(FlowFiles, AreReadAsPeopleWriteThem) {
  // A slot is 20.48 ns, and a packet of 1500 bytes takes 5.9.
  const std::string expected = "0/1/2/1500/0 5/1/2/500/0 48/3/0/100/0 ";
  for (const char* text :
       {"start (us),source,destination,size\n0,1,2,2000\n1,3,0,100\n",
        "My flows\nsrc;dst;Size (kB);start_ms;name\n3;0;0,1;7,001;b\n# early\n1;2;2;7;a\n",
        "time input output flow_size_bytes\n0ns 1 2 2kB\n1us 3 0 100\n",
        "start time (slots),from,to,bytes\n0,1,2,2000\n48,3,0,100\n",
        "2\n1 2 3 100 2000 2.000000000\n3 0 3 100 100 2.000001000\n\nWhat the columns are\n",
        "2\n1 2 3 2000 2\n3 0 3 100 2.000001\n"})
    EXPECT_EQ(sent(text), expected) << text;
  EXPECT_EQ(sent("start_ns,src,dst,size,class\n0,0,1,64,2\n0,1,1,64\n",
                 {"traffic.classes=[1,0,0]", "traffic.flow_class=1"}),
            "0/0/1/64/2 0/1/1/64/1 ");
}

TEST_F(FlowFiles, AreRefusedWithThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "flows.csv:1: expected a header"},
      {in_slots, "the file has no flows"},
      {"start,src,dst,size\n0,1,2,3\n", "flows.csv:2: start: the time has no unit"},
      {"start (cycles),src,dst,size\n0,1,2,3\n", "flows.csv:2: start: expected s, ms"},
      {"start_us,src,dst\n0,1,2\n", "flows.csv:1: there is no size column"},
      {"start_us,src,dst,size,bytes\n0,1,2,3,3\n", "flows.csv:1: column \"bytes\" repeats"},
      {"start_us,src,dst,size (words)\n0,1,2,3\n", "flows.csv:2: size: expected packets"},
      {in_slots + "0,1,2,3\n0,4,2,3\n", "flows.csv:3: source: expected a port from 0 to 3"},
      {in_slots + "0,1,2,0\n", "flows.csv:2: size: expected a whole number of bytes"},
      {in_slots + "0,1,2,1.5\n", "flows.csv:2: size: expected a whole number of bytes"},
      {in_slots + "0,1,2,1,500\n", "flows.csv:2: expected 4 fields"},
      {in_slots + "-1,1,2,3\n", "flows.csv:2: start: expected a time from 0"},
      {in_slots + "0,1,2,3\n1us,1,2,3\n", "flows.csv:3: start: slots cannot be mixed"},
      {in_slots + "1e14,1,2,3\n", "beyond this switch's limit"},
      {"3\n1 2 3 100 2000 2\n", "the file ends after 1 flows"}};
  for (const auto& [text, cause] : cases) EXPECT_THAT(sent(text), HasSubstr(cause));
  EXPECT_THAT(sent("start_us,src,dst,size,priority\n0,1,2,3,1\n", {"traffic.classes=[0.5,0.5]"}),
              HasSubstr("name it class"));
  EXPECT_THAT(sent(in_slots + "0,1,2,3\n", {"traffic.load=0.5"}), HasSubstr("would ignore the key"));
  EXPECT_THAT(run_settings(flow_switch + listing("1\n1 2 3 100 2000 2\n")).err,
              HasSubstr("this switch counts cells"));
  EXPECT_THAT(sent("1\n1 2 3 100 2000 2\n", {"traffic.format=auto"}), HasSubstr("if its rows are flows"));
}

TEST_F(FlowFiles, AReplayEndsByItselfAndItsBaselineFollowsTheFile) {
  const std::string rows = in_slots + "0,1,0,10\n1000000000,2,0,30\n";
  const Report report = simulate(flow_switch + listing(rows));
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.number("/counts/delivered"), 40);
  EXPECT_EQ(report.measured("completion"), 20);

  Words record = {"record", "/dev/null", "--out", scratch.path("a.baseline")};
  for (const std::string& setting : flow_switch + listing(in_slots + "0,1,0,10\n"))
    record.insert(record.end(), {"--set", setting});
  ASSERT_EQ(run_program(record).status, 0);
  EXPECT_EQ(run_program({"check", scratch.path("a.baseline")}).status, 0);
  scratch.write("flows.csv", in_slots + "0,1,0,10\n500,1,0,1\n");
  EXPECT_EQ(run_program({"check", scratch.path("a.baseline")}).status, 1);
}

TEST_F(FlowFiles, SlowdownIsOverTheTimeThatALoneFlowIsSeenToTake) {
  const Words cells = {"traffic.cells=4"};
  const Words crossbar = {"fabric.kind=crossbar"};
  const std::vector<std::pair<Words, std::string>> cases = {
      {{}, "7"},
      {{"fabric.kind=multicast-switch"}, "7"},
      {{"fabric.link_delay=20"}, "7"},
      {cells, "9"},
      {cells + Words{"fabric.kind=output-buffered", "fabric.channels=2"}, "9"},
      {cells + crossbar + Words{"fabric.speedup=2"}, "9"},
      {cells + crossbar + Words{"fabric.speedup=2", "fabric.queues=voq"}, "9"},
      {flow_lines, "10"},
      {flow_lines, "1600"},
      {flow_lines + crossbar, "1500"},
      {flow_lines + Words{"fabric.cut_through=true"}, "30000"},
      {flow_lines + Words{"fabric.port_gbps=[400,100,100,100]", "fabric.cut_through=true"}, "1500"},
      {flow_lines + Words{"fabric.port_gbps=[25,100,100,100]", "fabric.cut_through=true"}, "4000"},
      {flow_lines + Words{"fabric.cut_through=true", "clock.period_ns=0.3"}, "1500"},
      {flow_lines + Words{"clock.period_ns=0.3", "fabric.cable_m=10"}, "30000"}};
  for (const auto& [fabric, size] : cases) {
    SCOPED_TRACE(testing::PrintToString(fabric) + size);
    const auto from = [&, &size = size](const char* input) {
      return "3," + std::string(input) + ",0," + size + "\n";
    };
    const Report alone = simulate(flow_switch + fabric + listing(in_slots + from("1")));
    EXPECT_EQ(alone.measured("slowdown"), 1);
    const Report three =
        simulate(flow_switch + fabric + listing(in_slots + from("1") + from("2") + from("3")));
    EXPECT_NEAR(three.measured("slowdown"), three.measured("completion_ns") / alone.measured("completion_ns"),
                1e-9);
  }
}

TEST(LoneFlow, GoesAtTheSlowerOfItsLines) {
  // Packets of 1004 bytes take 16 slots at port 0, and 4 at port 1. A packet goes on in its last slot.
  const testbench::LoneFlow lone({5120, 256, 20, false, false, {80, 20}}, {}, 1004);
  EXPECT_EQ(lone.slots(10'040, 1, 1), 40 + 3);
  EXPECT_EQ(lone.slots(10'040, 0, 1), 160 + 3);
  EXPECT_EQ(lone.slots(10'040, 1, 0), 3 + 160);
  EXPECT_EQ(lone.slots(10'040, 0, 0), 160 + 15);
}

TEST_F(FlowFiles, SlowdownIsBinnedBySizeWithoutTheFlowsThatLostPackets) {
  const Words run = flow_switch + Words{"fabric.buffer=1"} +
                    listing(in_slots + "0,0,0,10\n50,0,0,11\n100,0,0,500\n100,1,0,500\n100,2,0,500\n");
  const Report report = simulate(run);
  EXPECT_EQ(report.number("/slowdown_by_size/0/sizes/1"), 10);
  EXPECT_EQ(report.number("/slowdown_by_size/0/p99/value"), 1);
  EXPECT_EQ(report.number("/slowdown_by_size/1/sizes/0"), 11);
  EXPECT_EQ(report.number("/slowdown_by_size/1/flows"), 1);
  const double lossy = report.number("/slowdown_by_size/2/lossy");
  EXPECT_GE(lossy, 2);
  EXPECT_DOUBLE_EQ(lossy / 5, report.measured("incomplete"));
  EXPECT_EQ(report.number("/slowdown_by_size/2/flows"), 3 - lossy);
  const std::string table = run_settings(run).out;
  EXPECT_THAT(table, HasSubstr("101 to 500"));
  EXPECT_THAT(table, HasSubstr("of 5 flows, which lost packets"));
}

}  // namespace
}  // namespace switchbench::test
