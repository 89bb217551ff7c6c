#include <map>

#include <gtest/gtest.h>

#include <switchbench/analytic/network.hpp>

namespace switchbench::analytic::network {
namespace {

using MovesBySlot = std::map<std::uint64_t, std::vector<RouterLaws::Move>>;

/// One router with two ends, whose links are 0 and 1 in and 2 and 3 out, each of two lanes of two cells. A
/// cell that an end sends in slot t arrives in t + 1, and may leave then, or a slot later if it is a packet's
/// first.
std::string first_breach(const MovesBySlot& moves, std::uint64_t slots = 12) {
  RouterLaws laws({{{none, 0, 0}, {none, 0, 0}, {0, none, 0}, {0, none, 0}}, {{2, 3}}, {0, 1}, {2, 3}},
                  {2, 2, 1, false, 1, 1, 0, 0, false});
  try {
    for (std::uint64_t slot = 0; slot < slots; ++slot)
      laws.judge(slot, moves.count(slot) != 0 ? moves.at(slot) : std::vector<RouterLaws::Move>());
  } catch (const RouterLaws::Breach& breach) {
    return breach.law;
  }
  return "";
}

RouterLaws::Move entering(std::uint64_t id, std::uint32_t link, std::uint8_t lane, bool last) {
  return {id, link, link, lane, lane, last};
}

TEST(RouterLaws, HoldACellToItsPipelineAndNoLonger) {
  const auto leaving_in = [](std::uint64_t first, std::uint64_t second) {
    MovesBySlot moves = {{0, {entering(7, 0, 0, false)}}, {1, {entering(7, 0, 0, true)}}};
    moves[first].push_back({7, 0, 2, 0, 1, false});
    moves[second].push_back({7, 0, 2, 0, 1, true});
    return first_breach(moves);
  };
  EXPECT_EQ(leaving_in(2, 3), "");
  EXPECT_EQ(leaving_in(1, 2), "pipeline");
  EXPECT_EQ(leaving_in(3, 4), "service");
  EXPECT_EQ(leaving_in(2, 4), "service");
}

TEST(RouterLaws, KeepPacketsApart) {
  const MovesBySlot two = {{0, {entering(7, 0, 0, false), entering(8, 1, 0, true)}},
                           {1, {entering(7, 0, 0, true)}}};
  const auto then = [&](const MovesBySlot& more) {
    MovesBySlot moves = two;
    moves.insert(more.begin(), more.end());
    return first_breach(moves);
  };
  const RouterLaws::Move head = {7, 0, 2, 0, 0, false};
  EXPECT_EQ(then({{2, {head}}, {3, {{8, 1, 2, 0, 1, true}}}, {4, {{7, 0, 2, 0, 0, true}}}}), "");
  EXPECT_EQ(then({{2, {head}}, {3, {{8, 1, 2, 0, 0, true}}}}), "channels");
  EXPECT_EQ(then({{2, {head}}, {3, {{7, 0, 2, 0, 1, true}}}}), "channels");
  EXPECT_EQ(then({{2, {{8, 0, 2, 0, 0, true}}}}), "channels");
  EXPECT_EQ(then({{2, {head, {8, 1, 2, 0, 1, true}}}}), "matching");
}

TEST(RouterLaws, CountCreditsAndAnInputsCells) {
  const MovesBySlot full = {{0, {entering(7, 0, 0, false)}}, {1, {entering(7, 0, 0, false)}}};
  const auto third_in = [&](std::uint64_t slot) {
    MovesBySlot moves = full;
    moves[2] = moves[3] = {{7, 0, 2, 0, 0, false}};
    moves[slot].push_back(entering(7, 0, 0, true));
    return first_breach(moves, 4);
  };
  EXPECT_EQ(third_in(3), "");
  EXPECT_EQ(third_in(2), "credits");
  EXPECT_EQ(first_breach({{0, {entering(7, 0, 0, true), entering(9, 1, 0, true)}},
                          {1, {entering(8, 0, 1, true)}},
                          {2, {{9, 1, 2, 0, 0, true}}},
                          {3, {{7, 0, 2, 0, 1, true}, {8, 0, 3, 1, 0, true}}}}),
            "matching");
}

TEST(NetworkCycles, AreFoundOnlyWhereThereIsOne) {
  EXPECT_TRUE(find_cycle({{1, 2}, {3}, {3}, {}}).empty());
  EXPECT_EQ(find_cycle({{1}, {2}, {4, 3}, {1}, {}}), (std::vector<std::uint32_t>{1, 2, 3}));
}

}  // namespace
}  // namespace switchbench::analytic::network
