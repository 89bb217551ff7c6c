#include <deque>
#include <map>

#include <gmock/gmock.h>

#include <switchbench/models/blocks/arbiters.hpp>
#include <switchbench/models/blocks/crosspoint_buffers.hpp>
#include <switchbench/models/blocks/memory_controller.hpp>
#include <switchbench/models/blocks/running_adder.hpp>
#include <switchbench/models/random.hpp>

namespace switchbench::models::blocks {
namespace {

using testing::ElementsAre;

/// Keeps what a block publishes, by signal, lane and cycle.
struct Watcher : tlm::tlm_analysis_if<Decision> {
  void write(const Decision& decision) override {
    seen[{decision.signal.name, decision.lane, decision.cycle.count()}] = decision.value;
  }

  std::map<std::tuple<std::string, std::uint32_t, std::uint64_t>, std::uint64_t> seen;
};

TEST(Blocks, AnAdderWorksAloneBehindAPortAndPublishesEachStepInItsCycle) {
  struct Owner : sc_core::sc_module {
    explicit Owner(const sc_core::sc_module_name& name) : sc_module(name) {}
    sc_core::sc_port<AdderInterface> adder{"adder"};
  } owner("owner");
  RunningAdder adder("adder", {4, 4, true, true});
  owner.adder.bind(adder.calls);
  Watcher watcher;
  adder.watch.bind(watcher);
  sc_core::sc_start(sc_core::SC_ZERO_TIME);

  EXPECT_THAT(owner.adder->grant(Cycles(10), {1, 2, 3, 1}, 4).grant, ElementsAre(1, 2, 1, 0));
  EXPECT_EQ(owner.adder->latency_cycles(), Cycles(5));
  EXPECT_EQ(watcher.seen.at({"request", 2, 10}), 3U);
  EXPECT_EQ(watcher.seen.at({"running_sum", 2, 13}), 6U);
  EXPECT_EQ(watcher.seen.at({"grant", 2, 15}), 1U);
}

/// `work` drives a block at random and returns what it did. A copy of its state makes a twin do the same.
template <class Built, class Work>
void expect_copyable(const typename Built::Setup& setup, Work work) {
  Built original("original", setup);
  Built twin("twin", setup);
  sc_core::sc_start(sc_core::SC_ZERO_TIME);
  const auto run = [&](Built& block, std::uint64_t seed) {
    Random random(seed, 0);
    std::vector<std::uint64_t> deeds;
    for (int step = 0; step < 50; ++step) deeds.push_back(work(block, random));
    return deeds;
  };
  const std::any fresh = original.save_state();
  run(original, 1);
  const std::any state = original.save_state();
  const std::vector<std::uint64_t> deeds = run(original, 2);
  twin.restore_state(state);
  EXPECT_EQ(run(twin, 2), deeds);
  twin.restore_state(fresh);
  EXPECT_NE(run(twin, 2), deeds);
}

TEST(BlockState, OfAnAdder) {
  expect_copyable<RunningAdder>({64, 64, true, false}, [](RunningAdder& adder, Random& random) {
    return adder.grant({}, std::vector<std::uint16_t>(64, 2 + random.below(8)), 64).next_start;
  });
}

TEST(BlockState, OfArbiters) {
  expect_copyable<RoundRobinArbiters>({4, 64}, [](RoundRobinArbiters& arbiters, Random& random) {
    PortSet requests;
    for (int request = 0; request < 20; ++request) requests.insert(random.below(64));
    const Port arbiter = random.below(4);
    const Port granted = arbiters.grant(arbiter, requests, {});
    arbiters.advance(arbiter, granted);
    return granted;
  });
}

TEST(BlockState, OfQueues) {
  Packet packet;
  expect_copyable<FifoQueues>({2, 6}, [&](FifoQueues& queues, Random& random) {
    const QueueId queue{random.below(2)};
    if (random.chance(0.3) && queues.head(queue) != nullptr) queues.take(queue, 0, 0);
    return queues.push(queue, packet, 0);
  });
}

TEST(BlockState, OfCrosspointBuffers) {
  Packet packet;
  expect_copyable<CrosspointBuffers>({2, 2, 20}, [&](CrosspointBuffers& buffers, Random& random) {
    packet.input = static_cast<std::uint16_t>(random.below(2));
    buffers.push(packet, 0);
    return buffers.length(packet.input, 0);
  });
}

struct CountingLines final : MemoryControllerInterface::Lines {
  const PortSet* ready() override { return nullptr; }
  void send(Packet& packet, Port /*output*/, std::uint32_t /*copy*/) override { deeds += 16 << packet.input; }
  void drop(Packet& /*packet*/, std::uint32_t /*copy*/) override { ++deeds; }
  void refuse(Packet& /*packet*/) override { ++deeds; }

  std::uint64_t deeds = 0;
};

TEST(BlockState, OfAMemoryController) {
  SharedMemoryConfig config;
  config.inputs = config.outputs = 4;
  config.buffer = 8;
  std::deque<Packet> packets;
  expect_copyable<MemoryController>(config, [&](MemoryController& controller, Random& random) {
    std::vector<Packet*> arrivals;
    for (std::uint16_t input = 0; input < 4; ++input) {
      arrivals.push_back(&packets.emplace_back());
      packets.back().input = input;
      packets.back().output = static_cast<std::uint16_t>(random.below(4));
    }
    CountingLines lines;
    controller.run_slot(Cycles(1), arrivals, lines);
    return lines.deeds;
  });
}

}  // namespace

}  // namespace switchbench::models::blocks
