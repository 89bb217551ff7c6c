#include <csignal>
#include <thread>

#include <gmock/gmock.h>

#include <switchbench/models/slotted_fabric.hpp>
#include <switchbench/testbench/design.hpp>

#include "testbench/support/agreement.hpp"
#include "testbench/support/simulate_with.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const Words splitting = {"run.method=splitting", "run.slots=20000", "run.precision=1"};

struct RareCase {
  std::string name;
  Words settings;
  std::string metric = "loss";
};
std::string name_of_case(const testing::TestParamInfo<RareCase>& test) { return test.param.name; }

TEST(Splitting, MeasuresTheLossOfASharedMemorysExactChain) {
  const Report report = simulate(splitting + Words{"fabric.kind=shared-memory", "fabric.ports=3",
                                                   "traffic.load=0.7", "fabric.buffer=22"});
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_NEAR(report.measured("loss") / 1.700278e-10, 1, 0.2);
}

class RareExactValue : public testing::TestWithParam<RareCase> {};

TEST_P(RareExactValue, IsMeasuredToAFifth) {
  const RareCase& rare = GetParam();
  const Report report = simulate(
      splitting + Words{"fabric.kind=output-buffered", "fabric.ports=4", "traffic.load=0.5"} + rare.settings);
  EXPECT_THAT(report.check(rare.metric + " by splitting"), StartsWith("pass"));
  EXPECT_THAT(report.check(rare.metric + " against exact"), StartsWith("pass"));
  EXPECT_LT(report.predicted(rare.metric, "exact"), 1e-7);
  EXPECT_NEAR(report.measured(rare.metric) / report.predicted(rare.metric, "exact"), 1, 0.2);
}

const Words short_bursts = {"traffic.arrivals=bursty", "traffic.burst=2"};
INSTANTIATE_TEST_SUITE_P(
    Splitting, RareExactValue,
    testing::Values(RareCase{"two_ports", {"fabric.ports=2", "fabric.buffer=16"}},
                    RareCase{"high_load", {"traffic.load=0.75", "fabric.buffer=24"}},
                    RareCase{"eight_ports", {"fabric.ports=8", "traffic.load=0.6", "fabric.buffer=16"}},
                    RareCase{"hot_spot",
                             {"traffic.load=0.3", "traffic.destinations=hotspot", "traffic.hotspot=3",
                              "fabric.buffer=15"}},
                    RareCase{"unequal_loads", {"traffic.load=[0.2,0.4,0.6,0.8]", "fabric.buffer=12"}},
                    RareCase{"two_channels", {"fabric.outputs=2", "fabric.channels=2", "fabric.buffer=10"}},
                    RareCase{"geometric_service",
                             {"traffic.load=0.2", "fabric.service_probability=0.6", "fabric.buffer=13"}},
                    RareCase{"bursts", short_bursts + Words{"traffic.load=0.4", "fabric.buffer=36"}},
                    RareCase{"static_partition",
                             {"fabric.kind=shared-memory", "fabric.policy=static", "fabric.buffer=48"}},
                    RareCase{"overflow", {"measure.overflow_above=14"}, "overflow"}),
    name_of_case);

// The loss comes of a state that a run of a million slots would hardly meet.
class RareTrafficState : public testing::TestWithParam<RareCase> {};

TEST_P(RareTrafficState, IsMeasuredAsExactTheoryHasIt) {
  const Report report =
      simulate(splitting + Words{"fabric.kind=output-buffered", "fabric.ports=3"} + GetParam().settings);
  EXPECT_THAT(report.check("loss by splitting"), StartsWith("pass"));
  EXPECT_NEAR(report.measured("loss") / report.predicted("loss", "exact"), 1, 0.3);
}

const Words in_bursts = {"traffic.arrivals=bursty"};
INSTANTIATE_TEST_SUITE_P(
    Splitting, RareTrafficState,
    testing::Values(
        RareCase{
            "a_quiet_input_with_long_bursts",
            in_bursts + Words{"traffic.load=[0.8,0.8,1e-7]", "traffic.burst=[2,2,30]", "fabric.buffer=40"}},
        RareCase{"two_quiet_inputs_at_once", in_bursts + Words{"traffic.load=[0,1e-4,1e-5]",
                                                               "traffic.burst=[1,20,8]", "fabric.buffer=20"}},
        RareCase{"a_rare_destination",
                 in_bursts + Words{"traffic.load=[0.7,0.5,0]", "traffic.burst=[2,12,1]", "fabric.buffer=20",
                                   "traffic.destinations=[[1,0,0],[1e-7,0.9999999,0],[0,0,1]]"}},
        RareCase{"single_packets_in_one_slot", {"traffic.load=[0.9,1e-5,1e-4]", "fabric.buffer=2"}},
        RareCase{"single_packets_one_after_another", {"traffic.load=[0.9,1e-9,1e-8]", "fabric.buffer=2"}}),
    name_of_case);

// Once the rare state has come, what happens does not depend on how rare it was.
TEST(Splitting, TheLossFromARareStateOfAnMmppGoesWithItsProbability) {
  const auto with_rate = [](const std::string& rate) {
    return Words{"fabric.kind=shared-memory",
                 "fabric.inputs=2",
                 "fabric.outputs=1",
                 "fabric.buffer=8",
                 "traffic.arrivals=mmpp",
                 "traffic.rates=[0.05,2]",
                 "traffic.generator=[[-" + rate + "," + rate + "],[0.05,-0.05]]"};
  };
  const Report plain = simulate(with_rate("1e-4") + Words{"run.slots=4e6", "run.precision=1"});
  const Report split = simulate(with_rate("1e-9") + splitting);
  EXPECT_THAT(split.check("loss by splitting"), StartsWith("pass"));
  EXPECT_NEAR(split.measured("loss") * 1e5 / plain.measured("loss"), 1, 0.4);
}

TEST(Splitting, MeasuresASelfSimilarSourceThatIsSeldomOnAsAPlainRunDoes) {
  const Words settings = {"fabric.kind=output-buffered",
                          "fabric.inputs=2",
                          "fabric.outputs=1",
                          "fabric.buffer=3",
                          "traffic.arrivals=self-similar",
                          "traffic.load=0.1",
                          "traffic.hurst=0.8",
                          "traffic.correlation=0.3",
                          "traffic.decades=1.5"};
  const Report plain = simulate(settings + Words{"run.slots=4e6", "run.precision=1"});
  const Report split = simulate(settings + splitting);
  EXPECT_LT(plain.half_width("loss"), 0.3 * plain.measured("loss"));
  EXPECT_NEAR(split.measured("loss"), plain.measured("loss"),
              2 * std::hypot(plain.half_width("loss"), split.half_width("loss")));
}

class AgainstAPlainRun : public testing::TestWithParam<RareCase> {};

TEST_P(AgainstAPlainRun, GivesTheSameLoss) {
  const Words settings = Words{"fabric.ports=4", "traffic.load=0.6"} + GetParam().settings;
  const Report plain = simulate(settings + Words{"run.slots=400000"});
  const Report split = simulate(settings + splitting + Words{"run.split_precision=0.1"});
  EXPECT_THAT(split.check("loss by splitting"), StartsWith("pass"));
  EXPECT_LT(plain.half_width("loss"), 0.3 * plain.measured("loss"));
  EXPECT_NEAR(split.measured("loss"), plain.measured("loss"),
              2 * std::hypot(plain.half_width("loss"), split.half_width("loss")));
}

const Words memory = {"fabric.kind=shared-memory", "fabric.buffer=6"};
const Words copies = {"traffic.fanout=geometric", "traffic.mean_fanout=2"};
INSTANTIATE_TEST_SUITE_P(
    Splitting, AgainstAPlainRun,
    testing::Values(RareCase{"dynamic_threshold", memory + Words{"fabric.policy=dynamic-threshold"}},
                    RareCase{"multicast_push_out", memory + copies + Words{"fabric.policy=push-out"}},
                    RareCase{"mmpp", memory + Words{"traffic.arrivals=mmpp", "traffic.rates=[2,0.5]",
                                                    "traffic.generator=[[-0.1,0.1],[0.1,-0.1]]"}},
                    RareCase{"crosspoint", short_bursts + Words{"fabric.kind=crosspoint", "fabric.buffer=6"}},
                    RareCase{"oldest_cell",
                             {"fabric.kind=crosspoint", "fabric.scheduler=oldest-cell", "fabric.buffer=3"}},
                    RareCase{"fifo", {"fabric.kind=crossbar", "fabric.buffer=8"}},
                    RareCase{"speedup", {"fabric.kind=crossbar", "fabric.speedup=2", "fabric.buffer=2"}},
                    RareCase{"islip",
                             {"fabric.kind=crossbar", "fabric.queues=voq", "fabric.scheduler=islip",
                              "fabric.buffer=5"}},
                    RareCase{"copy_network", copies + Words{"fabric.kind=copy-network", "fabric.split=true",
                                                            "fabric.buffer=3"}}),
    name_of_case);

class WithFeatures : public testing::TestWithParam<RareCase> {};

TEST_P(WithFeatures, AgreesWithAPlainRun) {
  const auto& [name, own, metric] = GetParam();
  const Words settings = Words{"fabric.ports=4", "traffic.load=0.6"} + own;
  const Report plain = simulate(settings + Words{"run.slots=150000"});
  const Report split = simulate(settings + splitting + Words{"run.split_precision=0.1"});
  EXPECT_THAT(split.check(metric + " by splitting"), StartsWith("pass"));
  EXPECT_LT(plain.half_width(metric), 0.2 * plain.measured(metric));
  EXPECT_NEAR(split.measured(metric), plain.measured(metric),
              2 * std::hypot(plain.half_width(metric), split.half_width(metric)));
}

const Words two_classes = {"traffic.classes=[0.3,0.7]", "fabric.class_scheduler=dwrr",
                           "fabric.weights=[1,2]"};
const Words two_sizes = {"traffic.cells=[[1,0.5],[4,0.5]]"};
const Words imix_lines = {"fabric.port_gbps=100", "fabric.cell_bytes=256", "traffic.bytes=imix"};
const Words islip = {"fabric.kind=crossbar", "fabric.queues=voq", "fabric.scheduler=islip"};
INSTANTIATE_TEST_SUITE_P(
    Splitting, WithFeatures,
    testing::Values(
        RareCase{"bytes", imix_lines + Words{"fabric.kind=output-buffered", "fabric.buffer=20"}},
        RareCase{"credits",
                 {"fabric.kind=crosspoint", "fabric.buffer=2", "fabric.flow_control=credit",
                  "fabric.credits=6", "fabric.link_delay=1"}},
        RareCase{"pause_with_too_little_headroom",
                 {"fabric.kind=output-buffered", "fabric.flow_control=pause", "fabric.pause_above=3",
                  "fabric.headroom=1", "fabric.link_delay=2"}},
        RareCase{"slow_receivers", {"fabric.kind=crosspoint", "fabric.buffer=2", "sink.ready=0.8"}},
        RareCase{"stalls",
                 {"fabric.kind=output-buffered", "fabric.buffer=5", "fabric.when_full=stall",
                  "sink.ready=0.9", "measure.overflow_above=3"},
                 "overflow"},
        RareCase{"held_matches_in_classes",
                 islip + two_classes + two_sizes + Words{"fabric.switching=packet", "fabric.buffer=14"}},
        RareCase{"push_out_with_everything",
                 two_classes + two_sizes +
                     Words{"fabric.kind=shared-memory", "fabric.policy=push-out", "fabric.buffer=20",
                           "fabric.link_delay=3", "sink.ready=0.9"}},
        RareCase{"flows_of_cells",
                 two_classes + Words{"fabric.kind=crosspoint", "fabric.buffer=16", "traffic.arrivals=flows",
                                     "traffic.cells=3", "traffic.flow_size=[[1,0.7],[10,0.3]]"}},
        RareCase{"flows_of_bytes",
                 imix_lines + Words{"fabric.kind=shared-memory", "fabric.buffer=45", "traffic.arrivals=flows",
                                    "traffic.flow_size=[[200,0.5],[4000,0.5]]"}},
        RareCase{"incast",
                 {"fabric.kind=output-buffered", "fabric.buffer=22", "traffic.arrivals=incast",
                  "traffic.flow_size=6", "traffic.period=100"}}),
    name_of_case);

const Words small_queue = {"fabric.kind=output-buffered", "fabric.ports=2", "traffic.load=0.5",
                           "fabric.buffer=10"};

TEST(Splitting, GivesOneResultForASeedOnAnyNumberOfCores) {
  const Outcome one = simulate_with(small_queue + splitting, {"--jobs", "1"});
  EXPECT_EQ(one.status, 0);
  EXPECT_EQ(one.out, simulate_with(small_queue + splitting, {"--jobs", "3"}).out);
}

TEST(Splitting, ShowsALimitThatNoPlainRunCould) {
  const Words limit = {"expect.loss.max=1e-8"};
  EXPECT_EQ(simulate(small_queue + limit).verdict(), "inconclusive");
  EXPECT_EQ(simulate(small_queue + splitting + limit).verdict(), "pass");
  EXPECT_EQ(simulate(small_queue + splitting + Words{"expect.loss.max=1e-11"}).verdict(), "fail");
  EXPECT_EQ(simulate(small_queue + splitting + limit + Words{"fabric.buffer=100"}).verdict(), "pass");
}

TEST(Splitting, IsInconclusiveWhenItsEffortIsSpentOrTheBuffersAreStillFilling) {
  EXPECT_EQ(simulate(small_queue + splitting + Words{"run.split_slots=50000"}).verdict(), "inconclusive");
  const Report filling =
      simulate(splitting + Words{"fabric.kind=output-buffered", "fabric.inputs=2", "fabric.outputs=1",
                                 "traffic.load=0.9", "fabric.buffer=1000000"});
  EXPECT_EQ(filling.outcome.status, 3);
  EXPECT_THAT(filling.check("splitting"), HasSubstr("does not settle"));
}

// A long packet fits only in an empty queue. Such packets lose far more than the short ones do.
TEST(Splitting, DoesNotTrustAnEstimateThatMissedARareSize) {
  const Report report = simulate(small_queue + splitting +
                                 Words{"traffic.cells=[[1,0.99999999],[10,1e-8]]", "run.split_slots=3e6"});
  EXPECT_THAT(report.check("loss by splitting"), HasSubstr("a rare size or class"));
}

TEST(Splitting, DoesNotTrustAnEstimateThatMissedARareFlow) {
  const Words flows =
      small_queue + splitting + Words{"fabric.buffer=40", "traffic.arrivals=flows", "run.split_slots=3e6"};
  for (const Words& rare : {Words{"traffic.flow_size=[[2,0.99999999],[3000,1e-8]]"},
                            {"traffic.flow_size=3", "traffic.load=0.2", "fabric.ports=3", "fabric.buffer=30",
                             "traffic.destinations=[[1,0,0],[1,0,0],[1e-6,0,0.999999]]"}}) {
    const Report report = simulate(flows + rare);
    EXPECT_THAT(report.check("loss by splitting"), HasSubstr("a rare kind of flow")) << rare.back();
    EXPECT_EQ(report.number("/measured/loss/interval/1"), 1);
  }
}

TEST(Splitting, RefusesSlowReceiversThatRaceWithADecision) {
  expect_refused(
      "/dev/null",
      small_queue + splitting + Words{"fabric.kind=crosspoint", "sink.ready=0.8", "clock.cycles_per_slot=2"},
      "clock.cycles_per_slot");
}

TEST(Splitting, RefusesWhatItCannotCopy) {
  const Scratch scratch;
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"traffic.load=", "traffic.file=" + scratch.write("trace", "time,input,output\n0,0,0\n1,0,0\n")},
       "a trace"},
      {{"fabric.rtl=arbiter", "fabric.scheduler=round-robin", "fabric.arbiter_policy=own"}, "has no model"},
      {{"traffic.load=", "traffic.arrivals=saturated"}, "saturated"},
      {{"traffic.load=", "traffic.arrivals=incast", "traffic.flow_size=5"}, "is not random"},
      {{"fabric.kind=multicast-switch"}, "one decision a slot"},
      {{"fabric.buffer="}, "nothing rare"},
      {{"traffic.arrivals=poisson"}, "one decision a slot"}};
  for (const auto& [settings, cause] : cases) {
    expect_refused("/dev/null",
                   Words{"fabric.kind=crossbar", "fabric.ports=4", "traffic.load=0.4", "fabric.buffer=8",
                         "run.method=splitting"} +
                       settings,
                   cause);
  }
}

/// Two output queues that opt in. A `blind` one takes only the first for its pressure.
class OwnQueues final : public models::SlottedFabric {
 public:
  OwnQueues(const sc_core::sc_module_name& name, const models::FabricConfig& config, bool blind)
      : SlottedFabric(name, config, {Cycles(1)}),
        queues_(config.outputs),
        size_(*config.buffer),
        blind_(blind) {
    allow_splitting(queues_);
  }
  [[nodiscard]] std::vector<std::uint32_t> queue_depths() const override {
    std::vector<std::uint32_t> depths;
    for (const auto& queue : queues_) depths.push_back(static_cast<std::uint32_t>(queue.size()));
    return depths;
  }

 private:
  void run_slot(const std::vector<Packet*>& arrivals) override {
    for (Packet* packet : arrivals) {
      std::vector<Packet*>& queue = queues_[packet->output];
      queue.size() < size_ ? queue.push_back(packet) : refuse(*packet);
    }
    for (Port output = 0; output < queues_.size(); ++output) {
      if (queues_[output].empty()) continue;
      send(*queues_[output].front(), output);
      queues_[output].erase(queues_[output].begin());
    }
  }
  [[nodiscard]] std::uint64_t queued_copies() const override { return queues_[0].size() + queues_[1].size(); }
  [[nodiscard]] double pressure(const models::Outlook& outlook) const override {
    return blind_ ? static_cast<double>(queues_[0].size()) : SlottedFabric::pressure(outlook);
  }

  std::vector<std::vector<Packet*>> queues_;
  std::size_t size_;
  bool blind_;
};

Report run_own(bool blind, const Words& settings) {
  struct OwnDesign final : testbench::Design {
    OwnDesign(models::FabricConfig given, bool is_blind) : config(std::move(given)), blind(is_blind) {}
    std::unique_ptr<models::Fabric> build(const char* name,
                                          testbench::Instruments& /*instruments*/) override {
      return std::make_unique<OwnQueues>(name, config, blind);
    }
    models::FabricConfig config;
    bool blind;
  };
  const std::vector<testbench::FabricKind> kinds = {
      {"own", "", {}, {}, [blind](testbench::Scenario&, const models::FabricConfig& config) {
         return std::make_unique<OwnDesign>(config, blind);
       }}};
  return simulate(small_queue + splitting + Words{"fabric.kind=own"} + settings, {&kinds});
}

TEST(Splitting, AFabricOfYourOwnCanOptIn) {
  const Report own = run_own(false, {});
  EXPECT_EQ(own.verdict(), "pass");
  EXPECT_NEAR(own.measured("loss") / predict(small_queue).predicted("loss", "exact"), 1, 0.2);
}

// Half the loss is at the output that the pressure ignores, and comes as rare events of great weight.
// The buffer is small enough for several of them to come.
TEST(Splitting, DoesNotTrustAnEstimateThatAFewPathsDominate) {
  const Report blind = run_own(true, {"fabric.buffer=4", "run.split_slots=2000000"});
  EXPECT_EQ(blind.verdict(), "inconclusive");
  EXPECT_THAT(blind.check("loss by splitting"), HasSubstr("a few paths dominate"));
}

TEST(Splitting, CtrlCGivesTheEstimateSoFar) {
  const Launch interrupt{nullptr, [](int pid) {
                           std::this_thread::sleep_for(std::chrono::seconds(3));
                           ::kill(pid, SIGINT);
                         }};
  const Report report(
      simulate_with(small_queue + splitting + Words{"run.split_precision=0.001"}, {}, interrupt));
  EXPECT_EQ(report.outcome.status, 3);
  EXPECT_THAT(report.check("loss by splitting") + report.check("splitting"), StartsWith("inconclusive"));
}

}  // namespace

}  // namespace switchbench::test
