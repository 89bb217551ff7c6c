#include <gmock/gmock.h>

#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;

Outcome size_network(const Words& settings, const Words& options) {
  Words arguments = Words{"size", "/dev/null", "--json", "-"} + options;
  for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
  return run_program(arguments);
}

Words butterfly_of(const std::string& kind, int radix, int levels) {
  return {"fabric.kind=network", "fabric.topology=butterfly", "fabric.radix=" + std::to_string(radix),
          "fabric.levels=" + std::to_string(levels), "node.kind=" + kind};
}

const Words three_by_three = {"fabric.kind=network", "fabric.topology=mesh", "fabric.size=[3,3]"};

TEST(SizeOfNetwork, OneNodeNeedsWhatThatFabricDoesAlone) {
  const Words options = {"--loss", "2e-2", "--max-slots", "4e5"};
  const Report alone(
      size_network({"fabric.kind=output-buffered", "fabric.ports=4", "traffic.load=0.6"}, options));
  const Report node(size_network(butterfly_of("output-buffered", 4, 1) + Words{"traffic.load=0.6"}, options));
  ASSERT_EQ(alone.text("/theory/trust"), "exact");
  EXPECT_EQ(node.text("/basis"), "simulation");
  EXPECT_EQ(node.number("/buffer"), alone.number("/theory/buffer"));
  EXPECT_EQ(node.number("/at_least"), alone.number("/theory/buffer"));
  EXPECT_FALSE(alone.has("/total_buffer"));
}

// Patel: each stage turns a load of p into 1 - (1 - p/2)^2, so two lose 0.2207 of a load of 0.5.
TEST(SizeOfNetwork, AButterflyNeedsASecondCellJustBelowPatelsLoss) {
  const Words two_stages = butterfly_of("output-buffered", 2, 2) + Words{"traffic.load=0.5"};
  EXPECT_EQ(Report(size_network(two_stages, {"--loss", "0.23"})).number("/buffer"), 1);
  const Report answer(size_network(two_stages + Words{"fabric.link_delay=3000"}, {"--loss", "0.21"}));
  EXPECT_EQ(answer.outcome.status, 0);
  EXPECT_EQ(answer.number("/buffer"), 2);
  EXPECT_EQ(answer.number("/at_least"), 2);
  EXPECT_EQ(answer.number("/total_buffer"), 4 * 2 * 2);
  EXPECT_THAT(answer.outcome.err, HasSubstr("node.buffer, at each output of each node"));
}

// Four flows of 10 cells meet in pairs. The last node gets two cells in each of 20 slots, and sends one.
TEST(SizeOfNetwork, AnIncastNeedsTheLastNodesPeakHoweverLongTheLinks) {
  const Words to_one_end =
      butterfly_of("shared-memory", 2, 2) + Words{"traffic.arrivals=incast", "traffic.flow_size=10"};
  for (const char* delay : {"fabric.link_delay=0", "fabric.link_delay=1500"}) {
    const Report answer(size_network(to_one_end + Words{delay}, {"--loss", "0"}));
    EXPECT_EQ(answer.outcome.status, 0) << delay;
    EXPECT_EQ(answer.number("/buffer"), 20) << delay;
    // With 15 cells it loses 5 of the 40.
    EXPECT_EQ(Report(size_network(to_one_end + Words{delay}, {"--loss", "0.124"})).number("/buffer"), 16)
        << delay;
  }
}

// A mesh of 3 x 3 has four nodes of 3 ports, four of 4 and one of 5.
TEST(SizeOfNetwork, TheTotalCountsTheBuffersThatEachNodeHas) {
  const Scratch scratch;
  const std::string trace =
      "traffic.file=" + scratch.write("trace", "time,input,output\n0,3,4\n0,5,4\n0,1,4\n");
  for (const auto& [kind, buffers] : {std::pair("shared-memory", 9),
                                      {"output-buffered", 33},
                                      {"crossbar", 33},
                                      {"crosspoint", 4 * 9 + 4 * 16 + 25}}) {
    const Report answer(
        size_network(three_by_three + Words{trace, std::string("node.kind=") + kind}, {"--loss", "0"}));
    EXPECT_EQ(answer.number("/nodes"), 9);
    EXPECT_GT(answer.number("/buffer"), 0) << kind;
    EXPECT_EQ(answer.number("/total_buffer"), buffers * answer.number("/buffer")) << kind;
  }
}

TEST(SizeOfNetwork, ALossTooRareToSimulateHasNoAnswer) {
  for (const int levels : {1, 2}) {
    const Report answer(size_network(butterfly_of("output-buffered", 2, levels) + Words{"traffic.load=0.5"},
                                     {"--loss", "1e-12"}));
    EXPECT_EQ(answer.outcome.status, 3);
    EXPECT_EQ(answer.text("/buffer"), "null");
    EXPECT_EQ(answer.text("/total_buffer"), "null");
    EXPECT_THAT(answer.outcome.err, HasSubstr("Not simulated"));
  }
}

TEST(SizeOfNetwork, RefusesAQuestionWithoutAnAnswer) {
  const Words mesh = three_by_three + Words{"node.kind=crossbar", "traffic.load=0.2"};
  const Words loss = {"--loss", "0.01"};
  const std::vector<std::tuple<Words, Words, std::string>> cases = {
      {mesh + Words{"node.queues=vc"}, loss, "node.queues: virtual channels"},
      {{"fabric.kind=crossbar", "fabric.ports=4", "fabric.queues=vc", "traffic.load=0.2"},
       loss,
       "fabric.queues: virtual channels"},
      {mesh + Words{"fabric.flow_control=credit", "fabric.credits=4"}, loss,
       "fabric.flow_control: with flow control"},
      {mesh + Words{"node.when_full=stall"}, loss, "node.when_full: a fabric that stalls"},
      {mesh + Words{"fabric.buffer=4"}, loss, "set node.buffer"},
      {mesh, {"--headroom"}, "not of a network"}};
  for (const auto& [settings, options, cause] : cases) {
    const Outcome outcome = size_network(settings, options);
    EXPECT_EQ(outcome.status, 2) << cause;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace switchbench::test
