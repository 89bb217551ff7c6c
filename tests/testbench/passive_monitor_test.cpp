#include <gmock/gmock.h>

#include <switchbench/models/output_buffered.hpp>
#include <switchbench/models/shared_memory.hpp>
#include <switchbench/testbench/driver.hpp>
#include <switchbench/testbench/load.hpp>
#include <switchbench/testbench/monitor.hpp>
#include <switchbench/testbench/sinks.hpp>

#include "support/strangers.hpp"

namespace switchbench::testbench {
namespace {

models::OutputBufferedConfig four_ports() {
  models::OutputBufferedConfig config;
  config.inputs = config.outputs = 4;
  return config;
}

/// Our sources and sinks, as a user's platform might have them.
class WatchedPlatform {
 public:
  explicit WatchedPlatform(models::Fabric& fabric)
      : monitor("monitor", fabric, {{}, true, Slots(100)}),
        source_(make_source(parse_scenario("traffic.load = 0.8", "test", {}), {1, true, false, {}, 4, 4})),
        driver_("driver", *source_, {4}),
        sinks_("sinks", {{1, 1, 1, 1}}) {
    driver_.out.bind(monitor.in);
    monitor.out.bind(sinks_.in);
    sc_core::sc_start(to_time(Clock().ticks(Slots(100'000))));
  }

  Monitor monitor;

 private:
  std::unique_ptr<Source> source_;
  Driver driver_;
  Sinks sinks_;
};

TEST(PassiveMonitor, HoldsAFabricToPredictionsAndLimits) {
  models::OutputBuffered fabric("fabric", four_ports());
  WatchedPlatform platform(fabric);
  const auto verdict = [&](double delay, double limit) {
    return platform.monitor.result({{"delay", "mine", delay, Trust::exact(), {}}}, {{"delay", {}, limit}})
        .verdict;
  };
  // 1 + (1 - 1/N) load / 2 (1 - load)
  EXPECT_EQ(verdict(2.5, 3), Verdict::pass);
  EXPECT_EQ(verdict(3, 3), Verdict::fail);
  EXPECT_EQ(verdict(2.5, 2), Verdict::fail);
}

TEST(PassiveMonitor, FailsAFabricThatDropsWhereItMayNot) {
  models::OutputBufferedConfig config = four_ports();
  config.buffer = 8;
  models::OutputBuffered fabric("fabric", config);
  const Result result = WatchedPlatform(fabric).monitor.result();
  EXPECT_EQ(result.verdict, Verdict::fail);
  EXPECT_THAT(result.checks.at(0).detail, testing::HasSubstr("dropped by a fabric that may not drop"));
}

TEST(PassiveMonitor, FollowsStrangersWritesAndChangesNoTiming) {
  using namespace test;
  models::OutputBufferedConfig config = four_ports();
  config.buffer = 2;
  config.when_full = models::WhenFull::stall;
  models::OutputBuffered watched("watched", config);
  models::OutputBuffered alone("alone", config);
  Monitor monitor("monitor", watched, {{}, true});
  std::deque<StrangeInitiator> initiators;
  std::deque<StrangeTarget> targets;
  for (unsigned char end = 0; end < 8; ++end) {
    const unsigned char port = end % 4;
    StrangeInitiator& initiator = initiators.emplace_back(sc_core::sc_gen_unique_name("initiator"),
                                                          static_cast<StrangeInitiator::Style>(port % 3));
    for (unsigned char serial = 0; serial < 50; ++serial)
      initiator.writes.push_back({(serial * serial / 3U + port) % 4, {port, serial}});
    initiator.socket.bind(end < 4 ? monitor.in[port] : alone.in[port]);
    targets.emplace_back(sc_core::sc_gen_unique_name("target"), static_cast<StrangeTarget::Style>(port),
                         sc_core::sc_time(10.0 * port, sc_core::SC_NS));
    (end < 4 ? monitor.out[port] : alone.out[port]).bind(targets.back().socket);
  }
  sc_core::sc_start();

  const Result result = monitor.result();
  EXPECT_EQ(result.observed->counts.delivered, 200U);
  for (const Check& check : result.checks) EXPECT_EQ(check.verdict, Verdict::pass) << check.detail;
  for (Port port = 0; port < 4; ++port) {
    for (std::size_t index = 0; index < targets[port + 4].writes.size(); ++index) {
      ASSERT_EQ(targets[port].writes.at(index).data, targets[port + 4].writes[index].data);
      ASSERT_EQ(targets[port].writes.at(index).time, targets[port + 4].writes[index].time);
    }
  }
}

}  // namespace

}  // namespace switchbench::testbench
