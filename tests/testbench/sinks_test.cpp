#include <gmock/gmock.h>

#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

TEST(Sinks, ABusyOutputCarriesWhatItsSinkTakes) {
  for (const char* kind :
       {"copy-network", "crossbar", "output-buffered", "crosspoint", "shared-memory", "multicast-switch"}) {
    const Report report =
        simulate({"fabric.kind=" + std::string(kind), "fabric.ports=1", "traffic.arrivals=saturated",
                  "traffic.length=fixed", "sink.ready=0.4", "run.slots=50000"});
    EXPECT_EQ(report.verdict(), "pass") << kind;
    EXPECT_NEAR(report.measured("throughput"), 0.4, 0.01) << kind;
  }
}

TEST(Sinks, OneSlowSinkMakesAGeometricServer) {
  const Report report =
      simulate({"fabric.kind=output-buffered", "fabric.ports=1", "traffic.load=0.3", "sink.ready=0.5"});
  // (1 - load) / (ready - load)
  expect_reference(report, "delay", 3.5, 0, 0.02);
}

TEST(Sinks, ThatTakeLessThanIsOfferedMakeARunUnstable) {
  const Words settings = {"fabric.kind=output-buffered", "fabric.ports=2", "traffic.load=0.5",
                          "sink.ready=[1,0.45]"};
  EXPECT_EQ(simulate(settings).verdict(), "unstable");
  EXPECT_EQ(predict(settings).verdict(), "unstable");
  expect_refused("output-buffered", {"sink.ready=0"}, "sink.ready: expected a number from 0.001 to 1");
}

}  // namespace

}  // namespace switchbench::test
