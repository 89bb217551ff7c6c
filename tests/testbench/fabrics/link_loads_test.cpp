#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <switchbench/testbench/run.hpp>

#include "testbench/support/program.hpp"

namespace switchbench::testbench {
namespace {

TEST(LinkLoads, AreWhatTheTrafficMustGiveByEveryWayOfAResult) {
  for (const char* replications : {"run.replications=1", "run.replications=3"}) {
    // So long a warm-up would show if it were counted.
    const test::Words settings = {"fabric.kind=network", "fabric.topology=mesh", "fabric.size=[4]",
                                  "node.kind=crossbar",  "node.queues=vc",       "traffic.load=0.2",
                                  "run.warmup=10000",    "run.slots=30000",      replications};
    const test::Report report = test::simulate(settings);
    const nlohmann::json network = nlohmann::json::parse(report.outcome.out).at("network");
    ASSERT_EQ(network.at("nodes").size(), 4U);
    ASSERT_EQ(network.at("links").size(), 6U + 8U);
    std::map<std::string, double> places;
    for (const nlohmann::json& node : network.at("nodes")) places[node.at("name")] = node.at("x");
    for (const nlohmann::json& link : network.at("links")) {
      double pairs = 4;  // of ends that use the link, each with a quarter of an end's load
      if (link.at("from").is_string() && link.at("to").is_string()) {
        const double ends_before = std::max(places.at(link.at("from")), places.at(link.at("to")));
        pairs = ends_before * (4 - ends_before);
      }
      EXPECT_NEAR(link.at("load").get<double>(), pairs * 0.2 / 4, 0.012) << link;
    }
    EXPECT_THAT(report.outcome.err, testing::HasSubstr("Busiest link: "));

    Scenario scenario("test", {});
    for (const std::string& setting : settings) apply_override(scenario, setting);
    EXPECT_EQ(to_json(run_scenario(scenario)), report.outcome.out);
  }
  EXPECT_FALSE(test::simulate({"fabric.kind=crossbar", "fabric.queues=vc", "fabric.ports=4",
                               "traffic.load=0.2", "run.slots=2000"})
                   .has("/network"));
}

}  // namespace
}  // namespace switchbench::testbench
