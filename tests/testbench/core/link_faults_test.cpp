// The laws of lines and links fail a switch that is built a little otherwise than its scenario says.
#include <gmock/gmock.h>

#include "testbench/support/seeded_fault.hpp"

namespace switchbench::test {
namespace {

using models::FabricConfig;
using models::LinkConfig;

const Words busy_links = {"fabric.kind=shared-memory",
                          "fabric.ports=4",
                          "fabric.port_gbps=[400,400,100,100]",
                          "fabric.cell_bytes=256",
                          "fabric.cable_m=3.3",
                          "fabric.buffer=600",
                          "fabric.input_buffer=8",
                          "fabric.flow_control=[pause,none,none]",
                          "fabric.pause_alpha=0.05",
                          "fabric.shared_headroom=20",
                          "fabric.response_ns=11",
                          "fabric.class_scheduler=dwrr",
                          "fabric.weights=[6,6,6]",
                          "traffic.classes=[0.4,0.3,0.3]",
                          "traffic.bytes=imix",
                          "traffic.load=0.9",
                          "run.slots=6000"};

struct LinkFault {
  const char* name;
  std::function<void(FabricConfig&)> in_core;
  std::function<void(LinkConfig&)> in_links;
  const char* breach;
};

const std::vector<LinkFault> link_faults = {
    {"none", {}, {}, "^none"},
    {"a_shorter_cable", {}, [](LinkConfig& links) { links.cable -= 20; }, "^links: .*too soon"},
    {"a_longer_cable", {}, [](LinkConfig& links) { links.cable += 20; }, "^links: "},
    {"a_slower_response", {}, [](LinkConfig& links) { links.response += 500; }, "^links: "},
    {"a_larger_input_buffer",
     {},
     [](LinkConfig& links) { ++*links.input_buffer; },
     "^links: .*full input buffer"},
    {"a_smaller_input_buffer", {}, [](LinkConfig& links) { --*links.input_buffer; }, "^links: .*had room"},
    {"a_larger_alpha", {}, [](LinkConfig& links) { links.pause_alpha *= 1.1; }, "^links: "},
    {"a_larger_pool", {}, [](LinkConfig& links) { links.pool += 20; }, "^links: "},
    {"more_shared_headroom",
     {},
     [](LinkConfig& links) { ++*links.shared_headroom; },
     "^links: .*beyond the headroom"},
    {"a_longer_lead",
     [](FabricConfig& core) { core.lines->output_lead = Slots(9); },
     {},
     "^service: .*sooner than its line"},
    {"a_shorter_lead",
     [](FabricConfig& core) { core.lines->output_lead = Slots(7); },
     {},
     "^service: .*idled"},
    {"a_faster_port",
     [](FabricConfig& core) { core.lines->port_gbps[3] = 101; },
     {},
     "^service: .*sooner than its line"},
    {"a_slower_port", [](FabricConfig& core) { core.lines->port_gbps[3] = 99; }, {}, "^service: "}};

class SeededLinkFault : public testing::TestWithParam<std::size_t> {};

TEST_P(SeededLinkFault, BreaksALaw) {
  const LinkFault& fault = link_faults[GetParam()];
  EXPECT_THAT(breach_of(busy_links, fault.in_core, fault.in_links), testing::ContainsRegex(fault.breach));
}

INSTANTIATE_TEST_SUITE_P(With, SeededLinkFault, testing::Range<std::size_t>(0, link_faults.size()),
                         [](const auto& test) { return link_faults[test.param].name; });

TEST(SeededLinkFaults, AStrictSenderInAWeightedSwitchIsCaught) {
  testbench::Scenario scenario("test", {});
  for (const std::string& setting : busy_links + Words{"traffic.load=1.5"}) apply_override(scenario, setting);
  testbench::Plan plan = make_plan(scenario, testbench::built_in_kinds());
  plan.config.classes.scheduler = models::Classes::Scheduler::strict;  // The core has its own copy.
  const auto is_unfair = testing::Field(&testbench::Check::detail, testing::HasSubstr("at its sender"));
  EXPECT_THAT(testbench::simulate(plan).checks, testing::Contains(is_unfair));
}

}  // namespace
}  // namespace switchbench::test
