#include <gmock/gmock.h>
#include <user_rtl.hpp>

#include "cosim/kinds_with.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testing::ContainsRegex;
using testing::StartsWith;

Report run_arbiter(const rtl::Implementation& arbiter, const Words& settings) {
  const std::vector<testbench::FabricKind> kinds = kinds_with(arbiter);
  return simulate(Words{"fabric.ports=4", "fabric.rtl=arbiter", "traffic.arrivals=saturated",
                        "traffic.length=fixed", "run.slots=5000"} +
                      settings,
                  {&kinds});
}

const std::vector<Words> fabrics = {
    {"fabric.kind=crosspoint", "fabric.scheduler=round-robin"},
    {"fabric.kind=crossbar", "fabric.scheduler=round-robin"},
    {"fabric.kind=crossbar", "fabric.queues=voq", "fabric.scheduler=islip", "fabric.iterations=2"}};

TEST(OwnArbiter, OfNoLatencyAndAnotherPolicyDrivesAFabric) {
  for (const Words& fabric : fabrics) {
    const Report own = run_arbiter(user_rtl::lottery, fabric + Words{"fabric.arbiter_policy=own"});
    EXPECT_NE(own.verdict(), "fail") << own.outcome.err;
    EXPECT_THAT(own.check("service"), StartsWith("pass"));
    EXPECT_THAT(run_arbiter(user_rtl::lottery, fabric).check("lockstep"), StartsWith("fail"));
  }
}

TEST(SplittingWithRtl, GivesTheLossOfTheModelsAndKeepsThePlainRunInLockstep) {
  const Words split = {"fabric.ports=4",       "fabric.buffer=3", "traffic.load=0.5",
                       "run.method=splitting", "run.slots=5000",  "run.precision=1"};
  std::vector<std::pair<Words, std::string>> cases = {
      {{"fabric.kind=copy-network", "traffic.fanout=geometric", "traffic.mean_fanout=2"},
       "fabric.rtl=[running-adder,banyan]"}};
  for (const Words& fabric : fabrics) cases.emplace_back(fabric, "fabric.rtl=arbiter");
  for (const auto& [fabric, rtl] : cases) {
    const Report report = simulate(split + fabric + Words{rtl});
    EXPECT_GT(report.measured("loss"), 0) << fabric[0];
    EXPECT_EQ(report.measured("loss"), simulate(split + fabric).measured("loss")) << fabric[0];
    EXPECT_THAT(report.check("lockstep"), StartsWith("pass"));
    EXPECT_THAT(report.text("/notes"), testing::HasSubstr("Splitting uses the models"));
  }
}

TEST(OwnArbiter, MayNotStarveARequest) {
  EXPECT_THAT(
      run_arbiter(user_rtl::fixed, fabrics[0] + Words{"fabric.arbiter_policy=own", "fabric.outputs=1"})
          .check("lockstep"),
      ContainsRegex("request . is starved"));
}

TEST(OwnArbiter, ThatIsNotRoundRobinIsShownItsRequestsAndPointer) {
  EXPECT_THAT(run_arbiter(user_rtl::fixed, fabrics[0]).check("lockstep"),
              ContainsRegex(R"(requests \{[0-3, ]+\} and the pointer [1-3], the grant is . in the RTL)"));
}

}  // namespace

}  // namespace switchbench::test
