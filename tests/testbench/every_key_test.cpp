// Every key, on every fabric and under every traffic, changes the run or is refused; and `predict` refuses
// what `run` does.
#include <map>
#include <set>

#include <gmock/gmock.h>

#include "common/catalog.hpp"
#include "plan/keys.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

struct KeyCase {
  std::string name;
  Words settings;
};

const Words multicast = {"traffic.mean_fanout=2", "traffic.fanout=geometric"};
const Words two_stages = multicast + Words{"fabric.kind=multicast-switch"};

const std::vector<KeyCase> fabrics = {
    {"copy_network", multicast + Words{"fabric.kind=copy-network"}},
    {"fifo", {"fabric.kind=crossbar", "fabric.timing=slotted"}},
    {"unslotted", {"fabric.kind=crossbar", "fabric.timing=unslotted"}},
    {"voq", {"fabric.kind=crossbar", "fabric.queues=voq"}},
    {"output_buffered", {"fabric.kind=output-buffered"}},
    {"crosspoint", {"fabric.kind=crosspoint"}},
    {"shared_memory", multicast + Words{"fabric.kind=shared-memory"}},
    {"to_output_buffers", two_stages},
    {"to_crossbar", two_stages + Words{"fabric.router=crossbar", "fabric.router_queues=voq"}},
    {"to_shared_memory", two_stages + Words{"fabric.router=shared-memory"}}};

const std::string load = "traffic.load=0.9";
const std::vector<KeyCase> traffics = {
    {"bernoulli", {load}},
    {"bursty", {load, "traffic.arrivals=bursty", "traffic.burst=4"}},
    {"poisson", {load, "traffic.arrivals=poisson"}},
    {"constant", {load, "traffic.arrivals=constant"}},
    {"mmpp",
     {load, "traffic.arrivals=mmpp", "traffic.rates=[2,0.5]", "traffic.generator=[[-0.1,0.1],[0.1,-0.1]]"}},
    {"self_similar",
     {load, "traffic.arrivals=self-similar", "traffic.hurst=0.7", "traffic.correlation=0.3",
      "traffic.decades=2"}},
    {"saturated", {"traffic.arrivals=saturated"}},
    {"trace", {"traffic.file=a.txt", "traffic.slot_ns=5"}}};

/// Each is tried on top of the rest of its line. The first setting is the one under test.
const std::vector<Words> changes = {
    {"fabric.ports=5"},
    {"fabric.inputs=5"},
    {"fabric.outputs=5"},
    {"fabric.buffer=1"},
    {"fabric.buffer=0"},
    {"fabric.when_full=stall"},
    {"fabric.when_full=stall", "fabric.buffer=1"},
    {"fabric.when_full=stall", "fabric.buffer=0"},
    {"fabric.scheduler=acyclic"},
    {"fabric.scheduler=round-robin"},
    {"fabric.scheduler=islip"},
    {"fabric.split=true"},
    {"fabric.rtl=arbiter"},
    {"fabric.rtl=banyan"},
    {"fabric.arbiter_policy=own"},
    {"fabric.rtl=banyan", "fabric.ports=1024"},
    {"fabric.queues=voq", "fabric.queues=fifo"},
    {"fabric.timing=unslotted", "fabric.timing=slotted"},
    {"fabric.iterations=2"},
    {"fabric.speedup=2"},
    {"fabric.switching=packet", "traffic.cells=3", "fabric.scheduler=round-robin"},
    {"fabric.output_rates=2"},
    {"fabric.vcs=1"},
    {"fabric.input_speedup=2"},
    {"fabric.reuse=empty"},
    {"fabric.routing_delay=1"},
    {"fabric.vc_alloc_delay=2"},
    {"fabric.switch_alloc_delay=2"},
    {"fabric.traversal_delay=2"},
    {"fabric.credit_delay=9"},
    {"fabric.channels=2"},
    {"fabric.service_probability=0.5"},
    {"fabric.policy=static"},
    {"fabric.policy=static", "fabric.buffer=4"},
    {"fabric.alpha=0.1"},
    {"fabric.alpha=0.1", "fabric.policy=dynamic-threshold", "fabric.buffer=4"},
    {"fabric.memory_ports=4"},
    {"fabric.router=crosspoint"},
    {"fabric.router_buffer=1"},
    {"fabric.router_when_full=drop"},
    {"fabric.router_when_full=drop", "fabric.router_buffer=1"},
    {"fabric.router_scheduler=islip"},
    {"fabric.router_rtl=arbiter"},
    {"fabric.router_queues=fifo"},
    {"fabric.router_iterations=2"},
    {"fabric.router_speedup=2"},
    {"fabric.router_channels=2"},
    {"fabric.router_service_probability=0.5"},
    {"fabric.router_policy=static"},
    {"fabric.router_alpha=0.1"},
    {"fabric.router_memory_ports=4"},
    {"fabric.port_gbps=100"},
    {"fabric.cell_bytes=64"},
    {"fabric.cut_through=true"},
    {"fabric.class_scheduler=wrr"},
    {"fabric.weights=[1,3]"},
    {"fabric.flow_control=credit"},
    {"fabric.link_delay=2"},
    {"fabric.cable_m=10"},
    {"fabric.credits=1"},
    {"fabric.pause_above=1"},
    {"fabric.resume_below=1"},
    {"fabric.headroom=1"},
    {"fabric.shared_headroom=1"},
    {"fabric.pause_alpha=1"},
    {"fabric.response_ns=50"},
    {"fabric.max_frame=9000"},
    {"fabric.input_buffer=8"},
    {"fabric.output_lead=0"},
    {"traffic.classes=[0.5,0.5]"},
    {"traffic.bytes=100"},
    {"traffic.flow_size=2"},
    {"traffic.flow_unit=packets"},
    {"traffic.flow_scale=2"},
    {"traffic.flow_class=0"},
    {"traffic.flow_order=random"},
    {"traffic.senders=2"},
    {"traffic.flows_per_sender=2"},
    {"traffic.background_size=2"},
    {"traffic.background_unit=packets"},
    {"traffic.background_scale=2"},
    {"traffic.background_class=0"},
    {"traffic.period=20"},
    {"traffic.load=0.5"},
    {"traffic.burst=2"},
    {"traffic.generator=[[-1,1],[1,-1]]"},
    {"traffic.rates=[2,0]"},
    {"traffic.hurst=0.6"},
    {"traffic.correlation=0.1"},
    {"traffic.decades=1"},
    {"traffic.revision=1"},
    {"traffic.fanout=fixed"},
    {"traffic.mean_fanout=3"},
    {"traffic.unicast_fraction=0.5"},
    {"traffic.destinations=diagonal"},
    {"traffic.destinations=[[0.7,0.1,0.1,0.1],[0.7,0.1,0.1,0.1],[0.7,0.1,0.1,0.1],[0.7,0.1,0.1,0.1]]"},
    {"traffic.hotspot=3"},
    {"traffic.hotspot=3", "traffic.destinations=hotspot", "traffic.hotspot=1"},
    {"traffic.length=imix"},
    {"traffic.beats=2"},
    {"traffic.cells=2"},
    {"like.gap=1"},
    {"like.laws=false"},
    {"like.within=0.02"},
    {"traffic.file=b.txt"},
    {"traffic.format=gaps"},
    {"traffic.slot_ns=7"},
    {"traffic.cell_bytes=40"},
    {"run.slots=50"},
    {"sink.ready=0.3"},
    {"run.warmup=20"},
    {"run.max_slots=50"},
    {"run.max_slots=50", "run.slots=auto", "run.max_slots=40"},
    {"run.seed=2"},
    {"run.replications=2", "traffic.load=0.2"},  // an unstable replication is the whole result
    {"run.check_protocol=true"},
    {"clock.period_ns=2"},
    {"clock.cycles_per_slot=20"},
    {"clock.cycles_per_slot=1"},
    {"clock.cycles_per_slot=3"},
    {"measure.overflow_above=1"},
    {"expect.loss.max=1"}};

std::string key_of(const std::string& setting) { return setting.substr(0, setting.find('=')); }

TEST(Keys, AreAllTried) {
  // These are the axes of the test, and a precision shows only in a run that is long enough to reach it.
  // Splitting has tests of its own.
  std::set<std::string> tried = {
      "fabric.kind",   "traffic.arrivals", "expect.METRIC",       "like.KEY",
      "run.precision", "run.method",       "run.split_precision", "run.split_slots"};
  for (const Words& change : changes) tried.insert(key_of(change.front()));
  std::vector<testbench::Key> keys = testbench::common_keys();
  for (const testbench::FabricKind& kind : testbench::built_in_kinds()) {
    // Their keys name files, pins and topologies, and have tests of their own.
    if (kind.name != "rtl" && kind.name != "network")
      keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
  }
  for (const testbench::Key& key : keys) EXPECT_THAT(tried, testing::Contains(key.name));
}

class EveryKey : public testing::TestWithParam<std::tuple<std::size_t, std::size_t>> {
 protected:
  EveryKey() {
    std::string trace;
    for (int packet = 0; packet < 100; ++packet)
      trace += "1700000000." + std::to_string(100'000'000 + 3 * packet) + " 64\n";
    scratch_.write("a.txt", trace);
    scratch_.write("b.txt", trace.substr(0, trace.size() / 2));
    std::filesystem::current_path(scratch_.path(""));
  }
  ~EveryKey() override { std::filesystem::current_path(home_); }

  static Outcome command(const char* name, const Words& settings) {
    const auto [fabric, traffic] = GetParam();
    Words arguments = {name, "/dev/null", "--json", "-"};
    const Words base = Words{"fabric.ports=4", "run.slots=60", "run.warmup=0"} + fabrics[fabric].settings +
                       traffics[traffic].settings;
    for (const std::string& setting : base + settings) arguments.insert(arguments.end(), {"--set", setting});
    return run_program(arguments);
  }

  /// All that a run did and found, without the scenario that it repeats or the notes that may.
  static std::string findings(const Outcome& run) {
    const std::size_t start = run.out.find("\n  \"verdict\"");
    return run.status == 2 ? "refused" : run.out.substr(start, run.out.find("\n  \"notes\"") - start);
  }

 private:
  std::filesystem::path home_ = std::filesystem::current_path();
  Scratch scratch_;
};

/// A refusal names one of the keys, or else a key that they need, or what in the base they clash with.
bool gives_a_reason(const std::string& error, const Words& change) {
  Words reasons = {"this key is required", "need a slotted", "traffic.fanout: this shared-memory",
                   "a.txt:1: expected"};
  for (const std::string& setting : change) reasons.push_back(key_of(setting));
  return std::any_of(reasons.begin(), reasons.end(),
                     [&](const std::string& reason) { return error.find(reason) != std::string::npos; });
}

TEST_P(EveryKey, ChangesTheRunOrIsRefusedAlikeByPredict) {
  std::map<Words, std::string> before = {{{}, findings(command("run", {}))}};
  ASSERT_NE(before.at({}), "refused");
  for (const Words& change : changes) {
    SCOPED_TRACE(testing::PrintToString(change));
    const Words rest(change.begin() + 1, change.end());
    const Outcome run = command("run", rest + Words{change.front()});
    EXPECT_EQ(command("predict", rest + Words{change.front()}).status == 2, run.status == 2) << run.err;
    EXPECT_TRUE(run.status != 2 || gives_a_reason(run.err, change)) << run.err;
    // The period gives `latency_ns` its unit, and a run without a steady state reports no latency.
    if (run.status == 2 ||
        (key_of(change.front()) == "clock.period_ns" && run.out.find("latency_ns") == std::string::npos))
      continue;
    if (before.count(rest) == 0) before[rest] = findings(command("run", rest));
    EXPECT_TRUE(findings(run) != before.at(rest));
  }
}

INSTANTIATE_TEST_SUITE_P(On, EveryKey,
                         testing::Combine(testing::Range<std::size_t>(0, fabrics.size()),
                                          testing::Range<std::size_t>(0, traffics.size())),
                         [](const auto& test) {
                           return fabrics[std::get<0>(test.param)].name + "_" +
                                  traffics[std::get<1>(test.param)].name;
                         });

}  // namespace
}  // namespace switchbench::test
