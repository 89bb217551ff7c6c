#include <gmock/gmock.h>

#include <switchbench/models/blocks/admission.hpp>
#include <switchbench/models/blocks/arbiters.hpp>
#include <switchbench/models/blocks/broadcast_banyan.hpp>
#include <switchbench/models/blocks/concentrator.hpp>
#include <switchbench/models/blocks/crosspoint_buffers.hpp>
#include <switchbench/models/blocks/memory_controller.hpp>
#include <switchbench/models/blocks/running_adder.hpp>
#include <switchbench/testbench/run.hpp>

#include "testbench/support/program.hpp"

namespace switchbench::testbench {
namespace {

using namespace models::blocks;
using test::operator+;
using test::Words;

Scenario scenario_of(const Words& settings) {
  Scenario scenario("test", {});
  for (const std::string& setting : Words{"fabric.ports=4", "run.slots=20000"} + settings)
    apply_override(scenario, setting);
  return scenario;
}

const Words small_memory = {"fabric.kind=shared-memory", "fabric.buffer=8", "traffic.load=0.8"};

TEST(Library, GivesWhatTheProgramDoesAsOftenAsAsked) {
  for (const char* seed : {"run.seed=1", "run.seed=2"}) {
    const Result result = run_scenario(scenario_of(small_memory + Words{seed}));
    EXPECT_EQ(result.verdict, Verdict::pass);
    EXPECT_EQ(to_json(result),
              test::simulate(Words{"fabric.ports=4", "run.slots=20000", seed} + small_memory).outcome.out);
    EXPECT_THROW(static_cast<void>(result.measured("blocking")), std::out_of_range);
  }
  EXPECT_FALSE(predict_scenario(scenario_of(small_memory)).observed);
  EXPECT_THROW(static_cast<void>(run_scenario(scenario_of({"fabric.kind=none"}))), InputError);
}

/// Sends from every input to output 0, and again when it hears of a packet's end; but not after a drop.
class Timid final : public Source {
 public:
  void generate(std::vector<Arrival>& arrivals) override {
    for (const std::uint16_t input : std::exchange(idle_, {}))
      arrivals.push_back({0, 1, input, 0, 1, 7U + input});
  }
  void on_delivery(const Fate& packet) override {
    idle_.push_back(static_cast<std::uint16_t>(packet.label - 7));
  }
  void on_drop(const Fate& /*packet*/) override {}

 private:
  std::vector<std::uint16_t> idle_ = {0, 1, 2, 3};
};

TEST(Library, ASourceOfYourOwnHearsOfItsPackets) {
  RunSetup setup;
  setup.source = [](const SourceSetup& /*setup*/) { return std::make_unique<Timid>(); };
  const Result result = run_scenario(scenario_of({"fabric.kind=shared-memory", "fabric.buffer=1"}), setup);
  EXPECT_EQ(result.observed->counts.dropped, 2U);
  EXPECT_GT(result.observed->counts.delivered, 10000U);
  EXPECT_THROW(static_cast<void>(run_scenario(scenario_of(small_memory), setup)), InputError);
}

/// One of ours, two cycles slower.
template <class Ours>
struct Slower final : Ours {
  using Ours::Ours;
  [[nodiscard]] Cycles latency_cycles() const override { return Ours::latency_cycles() + Cycles(2); }
};

template <class Ours>
void expect_replaced(const std::string& kind, const Words& settings = {}) {
  const Scenario scenario = scenario_of(Words{"fabric.kind=" + kind, "traffic.load=0.4"} + settings);
  const Result ours = run_scenario(scenario);
  const Result own = run_scenario(scenario, {{with_blocks(kind, Replacements().use<Slower<Ours>>())}});
  EXPECT_EQ(own.verdict, Verdict::pass) << to_table(own);
  EXPECT_EQ(own.observed->pipeline, ours.observed->pipeline + Cycles(2)) << kind;
  EXPECT_NEAR(own.measured("delay").value, ours.measured("delay").value, 1e-3) << kind;
}

TEST(Library, EachBlockCanBeReplacedAndItsLatencyCounts) {
  expect_replaced<RunningAdder>("copy-network");
  expect_replaced<Concentrator>("copy-network");
  expect_replaced<BroadcastBanyan>("copy-network");
  expect_replaced<FifoQueues>("output-buffered");
  expect_replaced<CrosspointBuffers>("crosspoint");
  expect_replaced<RoundRobinArbiters>("crosspoint", {"fabric.scheduler=round-robin"});
  expect_replaced<RoundRobinArbiters>("crossbar", {"fabric.scheduler=round-robin"});
  expect_replaced<RoundRobinArbiters>(
      "crossbar", {"fabric.scheduler=round-robin", "traffic.arrivals=poisson", "run.slots=100000"});
  expect_replaced<MemoryController>("shared-memory");
  expect_replaced<Admission>("shared-memory");
}

TEST(Library, RefusesABlockThatTheFabricHasNoPlaceFor) {
  const RunSetup setup{{with_blocks("shared-memory", Replacements().use<RunningAdder>())}};
  EXPECT_THROW(static_cast<void>(run_scenario(scenario_of(small_memory), setup)), InputError);
}

}  // namespace

}  // namespace switchbench::testbench
