#include <gmock/gmock.h>

#include <switchbench/testbench/load.hpp>
#include <switchbench/testbench/network.hpp>
#include <switchbench/testbench/source.hpp>

#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

const Words large_routers = {"fabric.kind=network", "node.kind=crossbar", "node.queues=vc"};
const Words largest_tree =
    large_routers + Words{"fabric.topology=fat-tree", "fabric.radix=16", "fabric.levels=3"};

void expect_kept_laws(const Report& report) {
  EXPECT_THAT(report.verdict(), testing::AnyOf("pass", "inconclusive")) << report.outcome.err;
  EXPECT_THAT(report.check("watchdog"), testing::StartsWith("pass"));
}

// Two ends share a switch of the first level once in 256, and one of the second once in 16.
TEST(LargeNetworks, AFatTreeOf4096EndsTakesItsHopsWithinAGigabyte) {
  const Report report =
      simulate(largest_tree + Words{"node.vcs=1", "traffic.load=0.05", "run.slots=128", "run.warmup=64"});
  expect_kept_laws(report);
  EXPECT_THAT(report.check("order"), testing::StartsWith("pass"));
  const double hops = 5 - 2.0 / 16 - 2.0 / 256;
  EXPECT_NEAR(report.predicted("hops", "exact"), hops, 1e-9);
  EXPECT_NEAR(report.predicted("unloaded_latency", "exact"), 4 * hops + 2, 1e-9);
  EXPECT_NEAR(report.measured("hops"), hops, 0.02);
  EXPECT_GT(report.measured("throughput", 4095), 0);
  EXPECT_LT(report.outcome.peak_kib, 1 << 20);
}

// In each dimension of k nodes, x goes to k - 1 - x, which is k / 2 away on average.
TEST(LargeNetworks, APermutationOf2048EndsTakesItsHops) {
  const Report report =
      simulate(large_routers + Words{"fabric.topology=mesh", "fabric.size=[16,16,8]",
                                     "traffic.destinations=bit-complement", "traffic.load=0.02",
                                     "traffic.cells=2", "run.slots=256", "run.warmup=250"});
  expect_kept_laws(report);
  EXPECT_NEAR(report.predicted("hops", "exact"), 1 + 8 + 8 + 4, 1e-9);
  EXPECT_NEAR(report.predicted("saturation", "upper bound"), 1.0 / 8, 1e-9);
  EXPECT_NEAR(report.measured("hops"), 21, 0.3);
}

TEST(LargeNetworks, EveryEndMaySendInOneSlot) {
  testbench::Scenario scenario("test", {});
  apply_override(scenario, "traffic.load=1");
  testbench::SourceSetup setup;
  setup.inputs = setup.outputs = max_ends;
  std::vector<testbench::Arrival> arrivals;
  make_source(scenario, setup)->generate(arrivals);
  ASSERT_EQ(arrivals.size(), max_ends);
  for (Port end = 0; end < max_ends; ++end) {
    ASSERT_EQ(arrivals[end].input, end);
    ASSERT_EQ(arrivals[end].length, 1);
  }
}

TEST(LargeNetworks, HaveNoLargerSwitches) {
  expect_refused("mesh", {"fabric.topology=clos", "fabric.size=[1,4096,4096]"}, "a node has 1 to 1024 ports");
  expect_refused("mesh", {"fabric.topology=dragonfly", "fabric.size=[1,1,4095]"},
                 "a node has 1 to 1024 ports");
}

// End 0 gets 9/24 of what the 16 ends send, and the others of its node 1/24 each.
TEST(NetworkBounds, TheEndsOfOneNodeKeepTheirOwnLoads) {
  const Report report = predict(largest_tree + Words{"fabric.radix=4", "fabric.levels=2", "traffic.load=0.1",
                                                     "traffic.destinations=hotspot", "traffic.hotspot=9"});
  EXPECT_NEAR(report.predicted("saturation", "upper bound"), 24.0 / (16 * 9), 1e-9);
}

TEST(NetworkBounds, SaturatedEndsCarryNoMoreThanTheBusiestLinks) {
  const auto bound = [](const Words& settings) {
    return report_of("predict", "mesh", settings + Words{"traffic.arrivals=saturated"})
        .predicted("throughput", "busiest links");
  };
  EXPECT_NEAR(bound({}), 4.0 / 8, 1e-9);
  EXPECT_NEAR(bound({"fabric.topology=torus", "fabric.size=[16,16]"}), 8.0 / 16, 1e-9);
  // Two ends share a link, and the third is not slowed down by them.
  EXPECT_NEAR(bound({"fabric.size=[3]", "traffic.destinations=[[0,0,1],[0,0,1],[1,0,0]]"}), 2.0 / 3, 1e-9);
}

TEST(NetworkBounds, BuffersThatAreStillFillingAreNeitherAPassNorAFault) {
  const Report report = report_of(
      "run", "mesh",
      {"fabric.size=[16]", "node.vcs=8", "node.buffer=512", "traffic.arrivals=saturated", "run.slots=8000"});
  EXPECT_GT(report.measured("throughput"), 4.0 / 16);
  EXPECT_THAT(report.check("throughput against busiest links"), testing::HasSubstr("still be filling"));
  EXPECT_EQ(report.verdict(), "inconclusive");
}

/// Has the theory of one design, and the model of another.
class Mislabelled final : public testbench::Design {
 public:
  Mislabelled(std::unique_ptr<Design> promised, std::unique_ptr<Design> built)
      : promised_(std::move(promised)), built_(std::move(built)) {}

  [[nodiscard]] testbench::Contract contract() const override { return built_->contract(); }
  [[nodiscard]] testbench::Theory predict(const testbench::Traffic& traffic) const override {
    return promised_->predict(traffic);
  }
  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name,
                                                      testbench::Instruments& instruments) override {
    return built_->build(name, instruments);
  }

 private:
  std::unique_ptr<Design> promised_;
  std::unique_ptr<Design> built_;
};

TEST(NetworkBounds, AMeshThatCarriesMoreFails) {
  std::vector<testbench::FabricKind> kinds = {testbench::network_with({})};
  kinds[0].compose = [compose = kinds[0].compose](
                         testbench::Scenario& scenario, const models::FabricConfig& config,
                         const std::vector<testbench::FabricKind>& all, std::uint32_t largest) {
    testbench::Scenario square = scenario;
    apply_override(square, "fabric.size=[4,4]");
    return std::make_unique<Mislabelled>(compose(scenario, config, all, largest),
                                         compose(square, config, all, largest));
  };
  const Words row = {"fabric.size=[16]", "traffic.arrivals=saturated", "run.precision=0.05"};
  const std::string check = "throughput against busiest links";
  EXPECT_THAT(report_of("run", "mesh", row).check(check), testing::StartsWith("pass"));
  const Report report = report_of("run", "mesh", row, {&kinds});
  EXPECT_THAT(report.check(check), testing::StartsWith("fail"));
  EXPECT_EQ(report.verdict(), "fail");
}

}  // namespace
}  // namespace switchbench::test
