#include <gmock/gmock.h>

#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr const char* small_mesh =
    "topology = mesh;\nk = 4;\nn = 2;\nrouting_function = dor;\nnum_vcs = 2;\npacket_size = 4;\n"
    "injection_rate = 0.02;\n";

Outcome convert_text(const std::string& text, const Words& overrides = {}) {
  const Scratch scratch;
  return run_program(Words{"convert", scratch.write("net.cfg", text)} + overrides);
}

std::string converted_mesh(const Words& overrides = {}) {
  const Outcome outcome = convert_text(small_mesh, overrides);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return outcome.out;
}

std::string conversion_refusal(const std::string& text, const Words& overrides = {}) {
  const Outcome outcome = convert_text(text, overrides);
  EXPECT_EQ(outcome.status, 2) << text;
  EXPECT_EQ(outcome.out, "");
  return outcome.err;
}

TEST(Convert, FillsInBookSimsDefaultsAndLinkLengths) {
  EXPECT_THAT(
      convert_text("routing_function = dim_order;").out,
      AllOf(HasSubstr("topology = \"torus\""), HasSubstr("size = [8, 8]"), HasSubstr("link_delay = 2"),
            HasSubstr("vcs = 16"), HasSubstr("buffer = 8"), HasSubstr("routing_delay = 1"),
            HasSubstr("credit_delay = 0"), HasSubstr("load = 0.1 "), HasSubstr("cycles_per_slot = 1")));
  EXPECT_THAT(convert_text("routing_function = dim_order; use_noc_latency = 0;").out,
              HasSubstr("link_delay = 1"));
  EXPECT_THAT(converted_mesh({"topology=dragonflynew", "k=2", "n=1", "routing_function=min"}),
              AllOf(HasSubstr("72 ends"), HasSubstr("size = [2, 4, 2]"), HasSubstr("link_delay = 10"),
                    HasSubstr("global_delay = 100")));
}

TEST(Convert, CountsTheLoadInFlits) {
  EXPECT_THAT(converted_mesh(), HasSubstr("load = 0.08 "));
  EXPECT_THAT(converted_mesh({"injection_rate_uses_flits=1"}), HasSubstr("load = 0.02 "));
  EXPECT_THAT(converted_mesh({"injection_rate=0.5"}), HasSubstr("load = 1 "));
  EXPECT_THAT(converted_mesh({"packet_size={{1,5}}", "packet_size_rate={{3,1}}"}),
              AllOf(HasSubstr("load = 0.04 "), HasSubstr("cells = [[1, 0.75], [5, 0.25]]")));
  // Single braces list the classes, of which there is one.
  EXPECT_THAT(converted_mesh({"packet_size={2,5}"}), HasSubstr("cells = 2 "));
}

TEST(Convert, ReadsTheRouterAsBookSimDoes) {
  EXPECT_THAT(converted_mesh({"alloc_iters=3"}), HasSubstr("iterations = 1 "));
  EXPECT_THAT(converted_mesh({"vc_allocator=pim(3)", "sw_allocator=pim(3)"}),
              AllOf(HasSubstr("\"pim\""), HasSubstr("iterations = 3")));
  EXPECT_THAT(converted_mesh({"buf_size=11", "st_prepare_delay=2", "wait_for_tail_credit=1"}),
              AllOf(HasSubstr("buffer = 5 "), HasSubstr("traversal_delay = 3"), HasSubstr("\"empty\"")));
}

TEST(Convert, PrintsAMatrixForAPatternThatWeLack) {
  EXPECT_THAT(converted_mesh({"k=2", "traffic=neighbor"}),
              HasSubstr("[0,0,0,1],\n  [0,0,1,0],\n  [0,1,0,0],\n  [1,0,0,0],\n]"));
  // From (0, 0) to (1, 1): a tornado turns in every dimension.
  EXPECT_THAT(converted_mesh({"k=3", "traffic=tornado"}), HasSubstr("[\n  [0,0,0,0,1,0,0,0,0],"));
  EXPECT_THAT(converted_mesh({"k=2", "traffic=hotspot({{0,3},{1,3}})"}), HasSubstr("[0.25,0,0,0.75]"));
  EXPECT_THAT(converted_mesh({"k=2", "traffic=background({{0,3}})"}), HasSubstr("[0,0.5,0.5,0]"));
  EXPECT_THAT(converted_mesh({"k=2", "traffic=asymmetric"}), HasSubstr("[0.5,0,0.5,0],\n  [0,0.5,0,0.5]"));
}

Report run_converted(const Words& overrides, const Words& settings) {
  const Scratch scratch;
  return report_of("run", scratch.write("net.toml", converted_mesh(overrides)),
                   settings + Words{"run.warmup=1000"});
}

TEST(Convert, GivesScenariosThatRunWithBookSimsPipeline) {
  struct Case {
    Words overrides;
    double latency;
  };
  // Each packet has as far to go as the next. A router takes 4 cycles and its link one or two; the ends add
  // 2, and the flits after the first 3.
  for (const Case& each :
       {Case{{"k=2", "traffic=bitcomp"}, 3 * 5 + 5},
        Case{{"topology=torus", "routing_function=dim_order", "traffic=neighbor"}, 2 * 6 + 5 + 5},
        Case{{"topology=fly", "routing_function=dest_tag", "traffic=shuffle"}, 2 * 5 + 5},
        Case{{"topology=fattree", "routing_function=nca", "traffic=bitcomp"}, 3 * 5 + 5}}) {
    const Report report = run_converted(each.overrides, {"run.slots=10000"});
    EXPECT_EQ(report.verdict(), "pass");
    EXPECT_NEAR(report.measured("unloaded_latency"), each.latency, 1e-9) << each.overrides.front();
  }
  EXPECT_EQ(run_converted({"topology=dragonflynew", "routing_function=min", "k=1", "n=1", "vc_buf_size=256"},
                          {"run.slots=40000"})
                .verdict(),
            "pass");
}

TEST(Convert, KeepsTheTwoSeparableAllocatorsApart) {
  const auto saturation = [](const std::string& allocator) {
    return run_converted({"topology=fattree", "routing_function=nca", "num_vcs=4", "vc_buf_size=16",
                          "packet_size=1", "routing_delay=0", "credit_delay=2", "vc_allocator=" + allocator,
                          "sw_allocator=" + allocator},
                         {"traffic.arrivals=saturated", "traffic.load=", "run.slots=10000"})
        .measured("throughput");
  };
  // As measured with BookSim 2.
  EXPECT_NEAR(saturation("separable_input_first"), 0.76, 0.02);
  EXPECT_NEAR(saturation("separable_output_first"), 0.71, 0.02);
}

TEST(Convert, ReadsFilesAsPeopleSaveThem) {
  const Outcome outcome = convert_text(
      "\xEF\xBB\xBF// a mesh; k = 9;\r\ntopology=mesh; k = 7;\tk\r\n= 4// the last counts\r\n;\r\n\r\n"
      "routing_function = dor; // x first\r\nnum_vcs = 2;packet_size = 4;injection_rate = 2e-2;\r\n"
      "sample_period = 100; watch_out = -; stats_out = out//stats.m; internal_speedup = 1.0; // end");
  EXPECT_EQ(outcome.out, converted_mesh()) << outcome.err;
}

TEST(Convert, RefusesWhatWouldChangeTheResultByNameAndLine) {
  for (const std::string setting :
       {"speculative = 1", "internal_speedup = 2.0", "classes = 2", "topology = flatfly",
        "routing_function = romm", "sw_allocator = wavefront", "sw_allocator = pim",
        "hold_switch_for_packet = 1", "traffic = randperm", "traffic = hotspot(16)", "sim_type = batch",
        "injection_process = on_off", "k = 65", "k = 2.5", "num_vcs = many", "injection_rate = 1.5",
        "packet_size = {}", "vc_alloc_delay = 0", "traffic = hotspot({1)"}) {
    EXPECT_THAT(conversion_refusal(small_mesh + setting + ";"), HasSubstr("net.cfg:8: " + setting + ": "));
  }
  EXPECT_THAT(conversion_refusal(small_mesh, {"noq=1", "subnets=2"}),
              AllOf(HasSubstr("the command line: noq = 1"), HasSubstr("subnets = 2")));
  EXPECT_THAT(conversion_refusal(small_mesh, {"k=3", "traffic=bitrev"}), HasSubstr("power of 2, not 9"));
  EXPECT_THAT(conversion_refusal("k = 4;"), HasSubstr("routing_function = none (BookSim's default)"));
  EXPECT_THAT(converted_mesh({"hold_switch_for_packet=1", "packet_size=1"}), HasSubstr("cells = 1"));
}

TEST(Convert, TakesAsManyEndsAsANetworkMayHave) {
  EXPECT_THAT(converted_mesh({"k=64"}), HasSubstr("4096 ends"));
  EXPECT_THAT(converted_mesh({"k=2", "n=12", "traffic=bitrev"}), HasSubstr("4096 ends"));
  EXPECT_THAT(conversion_refusal(small_mesh, {"k=2", "n=13"}), HasSubstr("more than the 4096 ends"));
  EXPECT_THAT(conversion_refusal(small_mesh, {"k=33", "traffic=tornado"}),
              HasSubstr("traffic = tornado: it becomes a matrix"));
}

TEST(Convert, RefusesChannelsThatBookSimUsesOtherwise) {
  for (const std::string channels : {"1", "3"}) {
    EXPECT_THAT(conversion_refusal("routing_function = dim_order;", {"num_vcs=" + channels}),
                HasSubstr("num_vcs = " + channels + ": a torus needs an even number"));
  }
  const Words dragonfly = {"topology=dragonflynew", "k=1", "n=1", "routing_function=min"};
  EXPECT_THAT(conversion_refusal(small_mesh, dragonfly + Words{"traffic=diagonal"}),
              HasSubstr("traffic = diagonal: on a dragonfly"));
  EXPECT_THAT(converted_mesh(dragonfly + Words{"traffic=bad_dragon"}), HasSubstr("[\n  [0,0,0.5,0.5,0,0],"));
}

TEST(Convert, RefusesANumberThatBookSimWouldIgnoreAfterAList) {
  const std::string listed = std::string(small_mesh) + "packet_size = {{1,5}};";
  EXPECT_THAT(conversion_refusal(listed, {"packet_size=2"}),
              AllOf(HasSubstr("packet_size = 2: BookSim would keep"), HasSubstr("write {2}")));
  EXPECT_THAT(convert_text(listed, {"packet_size={2}"}).out, HasSubstr("cells = 2 "));
}

TEST(Convert, RefusesUnknownKeysAndMalformedFiles) {
  EXPECT_THAT(conversion_refusal("k = 4;\nnum_vc = 2;"),
              AllOf(HasSubstr("net.cfg:2: num_vc"), HasSubstr("num_vcs?")));
  EXPECT_THAT(conversion_refusal("\nk = 4\nn = 2;"), HasSubstr("net.cfg:2: expected \";\" after \"4\""));
  EXPECT_THAT(conversion_refusal("k = ;"), HasSubstr("net.cfg:1: expected a value"));
  EXPECT_THAT(conversion_refusal("k"), HasSubstr("not the end of the file"));
  EXPECT_THAT(conversion_refusal("[fabric]\nkind = 'network'"), HasSubstr("net.cfg:1: expected BookSim's"));
  EXPECT_THAT(conversion_refusal("// nothing\n"), HasSubstr("holds no"));
  EXPECT_THAT(conversion_refusal(small_mesh, {"k"}), HasSubstr("expected name=value"));
}

}  // namespace
}  // namespace switchbench::test
