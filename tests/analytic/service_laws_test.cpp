// services::Laws holds a core of cells to its laws from what the sockets show.
#include <gmock/gmock.h>

#include <switchbench/analytic/services.hpp>

namespace switchbench::analytic::services {
namespace {

using Core = Switch::Core;

/// What the core does with a packet that enters it in slot `entered`.
struct Passage {
  Packet packet;
  std::int64_t entered;
  std::int64_t sent;  ///< Or `dropped`.
};
constexpr std::int64_t dropped = -1;

Packet cell(std::uint64_t id, std::uint16_t input, std::uint16_t output, std::uint8_t traffic_class = 0) {
  return {id, input, output, 1, traffic_class};
}

Switch two_by_two(Core core) {
  Switch promised{2, 2};
  promised.core = core;
  return promised;
}

/// "LAW in slot N", or "" if every law was kept. It settles once in `stride` slots.
std::string first_breach(const Switch& promised, const std::vector<Passage>& passages, std::int64_t stride) {
  Laws judge(promised);
  try {
    for (std::int64_t slot = 0; slot < 100; ++slot) {
      for (const Passage& one : passages) {
        if (one.entered != slot) continue;
        judge.offer(one.packet, slot);
        judge.enter(one.packet, slot, false);
        if (one.sent == dropped) judge.drop(one.packet, slot);
      }
      for (const Passage& one : passages) {
        if (one.sent == slot) judge.leave(one.packet, slot, slot + 1);
      }
      if ((slot + 1) % stride == 0) judge.settle(slot);
    }
  } catch (const laws::Breach& breach) {
    return breach.law + (" in slot " + std::to_string(breach.time));
  }
  return "";
}

/// Each test is run settling in every slot, and only at the end.
class CoreBehindLinks : public testing::TestWithParam<std::int64_t> {
 protected:
  static std::string breach_of(const Switch& promised, const std::vector<Passage>& passages) {
    return first_breach(promised, passages, GetParam());
  }
};

TEST_P(CoreBehindLinks, MayNotIdleWhileAPacketWaits) {
  for (const Core core : {Core::memory, Core::fifo, Core::voq}) {
    const auto with_last_in = [&](std::int64_t slot) {
      return breach_of(two_by_two(core),
                       {{cell(1, 0, 0), 3, 3}, {cell(2, 0, 1), 40, 40}, {cell(3, 1, 1), 40, slot}});
    };
    EXPECT_EQ(with_last_in(41), "");
    EXPECT_EQ(with_last_in(42), "service in slot 41");
    EXPECT_EQ(with_last_in(1000), "service in slot 41");
  }
  EXPECT_EQ(breach_of(two_by_two(Core::other), {{cell(1, 0, 0), 3, 9}}), "");
}

// Packet 3 is for an idle output, but stands behind packet 2 at its input.
TEST_P(CoreBehindLinks, BlocksAtTheHeadOfALineOnlyAsACrossbar) {
  const std::vector<Passage> blocked = {{cell(1, 0, 0), 0, 0}, {cell(2, 1, 0), 0, 1}, {cell(3, 1, 1), 1, 2}};
  EXPECT_EQ(breach_of(two_by_two(Core::fifo), blocked), "");
  EXPECT_EQ(breach_of(two_by_two(Core::voq), blocked), "");
  EXPECT_EQ(breach_of(two_by_two(Core::memory), blocked), "service in slot 1");

  const std::vector<Passage> overtaking = {
      {cell(1, 0, 0), 0, 0}, {cell(2, 1, 0), 0, 2}, {cell(4, 0, 0), 1, 1}, {cell(3, 1, 1), 1, 1}};
  EXPECT_EQ(breach_of(two_by_two(Core::voq), overtaking), "");
  EXPECT_THAT(breach_of(two_by_two(Core::fifo), overtaking), testing::EndsWith(" in slot 1"));
}

TEST_P(CoreBehindLinks, ServesTheStricterClassFirst) {
  Switch promised = two_by_two(Core::memory);
  promised.control.resize(2);
  EXPECT_EQ(breach_of(promised, {{cell(1, 0, 0, 1), 5, 6}, {cell(2, 1, 0, 0), 5, 5}}), "");
  EXPECT_EQ(breach_of(promised, {{cell(1, 0, 0, 1), 5, 5}, {cell(2, 1, 0, 0), 5, 6}}), "priority in slot 5");
}

// One packet leaves at once, and one must be stored. Only a memory's size is known.
TEST_P(CoreBehindLinks, DropsOnlyWhatItHasNoRoomFor) {
  const std::vector<Passage> losing = {{cell(1, 0, 0), 5, 5}, {cell(2, 1, 0), 5, dropped}};
  Switch memory = two_by_two(Core::memory);
  memory.cells = 4;
  EXPECT_EQ(breach_of(memory, losing), "buffer in slot 5");
  EXPECT_EQ(breach_of(two_by_two(Core::fifo), losing), "");
  memory.cells = 1;
  EXPECT_EQ(
      breach_of(
          memory,
          {{cell(1, 0, 0), 5, 5}, {cell(2, 1, 0), 5, 6}, {cell(3, 0, 0), 6, 7}, {cell(4, 1, 0), 6, dropped}}),
      "");
}

INSTANTIATE_TEST_SUITE_P(ServiceLaws, CoreBehindLinks, testing::Values(1, 100));

}  // namespace
}  // namespace switchbench::analytic::services
