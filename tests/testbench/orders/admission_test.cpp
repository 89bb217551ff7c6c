// Whom a full buffer turns away, and what an output does after a hold, in records made here.
#include <deque>

#include <gmock/gmock.h>

#include <switchbench/analytic/laws.hpp>
#include <switchbench/models/random.hpp>

namespace switchbench::test {
namespace {

using analytic::Architecture;
using analytic::laws::Cell;
using analytic::laws::Slot;

Architecture admitting(Architecture::Buffers buffers, std::uint32_t cells) {
  Architecture architecture{Architecture::Queues::output, 4, 2};
  architecture.buffers = buffers;
  architecture.buffer = cells;
  architecture.admits_by_lot = true;
  return architecture;
}

/// The first breach in so many slots that `fill` writes, or "none".
std::string first_breach(const Architecture& architecture, int slots,
                         const std::function<void(Slot&)>& fill) {
  analytic::laws::SlottedLaws laws(architecture, 0, false);
  try {
    for (Slot slot; slot.number < slots; ++slot.number) {
      fill(slot);
      laws.judge(slot);
    }
  } catch (const analytic::laws::Breach& breach) {
    return breach.law + (": " + breach.text);
  }
  return "none";
}

/// Four inputs overload output 0.
std::string overload(const Architecture& architecture, bool by_lot) {
  models::Random random(3, 0);
  std::deque<Cell> queue;
  std::uint64_t id = 0;
  // A shared memory does not count the cell that it is sending.
  const std::size_t room =
      *architecture.buffer + (architecture.buffers == Architecture::Buffers::shared ? 1 : 0);
  return first_breach(architecture, 20'000, [&](Slot& slot) {
    for (std::uint16_t input = 0; input < 4; ++input) {
      if (!random.chance(0.2 + 0.2 * input)) continue;
      const std::uint32_t before = static_cast<std::uint32_t>(slot.offered.size());
      slot.offered.insert(slot.offered.begin() + (by_lot ? random.below(before + 1) : before),
                          {++id, input, 0, 1});
    }
    for (const Cell& cell : slot.offered)
      queue.size() < room ? queue.push_back(cell) : slot.dropped.push_back(cell);
    if (queue.empty()) return;
    slot.sent = {queue.front()};
    queue.pop_front();
  });
}

TEST(Admission, InInputOrderFailsOnlyWhereALotIsPromised) {
  for (const auto buffers : {Architecture::Buffers::output, Architecture::Buffers::shared}) {
    Architecture architecture = admitting(buffers, 3);
    EXPECT_EQ(overload(architecture, true), "none");
    EXPECT_THAT(overload(architecture, false),
                testing::ContainsRegex("^fairness: .*lost its place at output 0"));
    architecture.admits_by_lot = false;
    EXPECT_EQ(overload(architecture, false), "none");
  }
}

/// Packets 0 to 3 fill a memory behind output 0, one a slot, and one for output 1 pushes `victim` out.
std::string push_out(const std::array<std::uint8_t, 4>& lanes, std::uint64_t victim) {
  Architecture architecture = admitting(Architecture::Buffers::shared, 4);
  architecture.policy = Architecture::Policy::push_out;
  architecture.classes = 2;
  const auto stored = [&](std::uint64_t id) { return Cell{id, 0, 0, 1, 1, 0, lanes[id]}; };
  return first_breach(architecture, 5, [&](Slot& slot) {
    slot.busy = {0, 1};
    slot.offered = {slot.number < 4 ? stored(static_cast<std::uint64_t>(slot.number)) : Cell{4, 1, 1, 1}};
    if (slot.number == 4) slot.dropped = {stored(victim)};
  });
}

TEST(PushOut, TakesTheLastPacketOfTheLeastUrgentClass) {
  EXPECT_EQ(push_out({0, 0, 0, 0}, 3), "none");
  EXPECT_THAT(push_out({0, 0, 0, 0}, 0), testing::EndsWith("which was behind it"));
  EXPECT_EQ(push_out({1, 1, 0, 0}, 1), "none");
  EXPECT_THAT(push_out({1, 1, 0, 0}, 3), testing::EndsWith("which is less urgent"));
}

TEST(Hold, ExcusesNoRestAfterIt) {
  const auto sent_in = [](std::int64_t number) {
    return first_breach({Architecture::Queues::output, 1, 1}, 4, [&](Slot& slot) {
      if (slot.number == 0) slot.offered = {{1, 0, 0, 1}};
      if (slot.number < 2) slot.busy = {0};
      if (slot.number == number) slot.sent = {{1, 0, 0, 1}};
    });
  };
  EXPECT_EQ(sent_in(2), "none");
  EXPECT_THAT(sent_in(3), testing::StartsWith("service: output 0 idled"));
}

}  // namespace
}  // namespace switchbench::test
