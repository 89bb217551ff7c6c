#include <switchbench/rtl/arbiter.hpp>
#include <switchbench/rtl/banyan.hpp>
#include <switchbench/rtl/waves.hpp>

#include "rtl/wave_reader.hpp"

namespace switchbench::rtl {
namespace {

using RecorderTest = WavesFixture;
constexpr std::uint64_t period = 10;

TEST_P(RecorderTest, ShowsASlotCrossingTheAdderBesideAModelsSignal) {
  Waves waves({path, period});
  const auto depth = waves.declare("switch", "depth", 8);
  const auto adder = make_running_adder_with({4, 4}, {nullptr, &waves, "switch.adder"});
  AdderGrants grants;
  adder->evaluate(16, {3, 0, 2, 0}, 4, grants);
  waves.change(depth, 16, 2);
  waves.close();

  Histories seen = read_waves(path);
  EXPECT_EQ(seen["switch.depth"], (History{{160, 2}}));
  EXPECT_EQ(seen["switch.adder.valid_i"], (History{{0, 0}, {160, 1}, {170, 0}}));
  EXPECT_EQ(seen["switch.adder.request_i.lane2"].at(160), 2U);
  EXPECT_EQ(seen["switch.adder.g_level[2].copies_q.lane3"].at(190), 5U);
  EXPECT_EQ(seen["switch.adder.valid_o"], (History{{0, 0}, {210, 1}, {220, 0}}));
  EXPECT_EQ(seen["switch.adder.grant_o.lane0"].at(210), 3U);
  EXPECT_EQ(seen["switch.adder.next_start_o"], (History{{0, 0}, {210, 2}}));
}

TEST_P(RecorderTest, SlotsThatOverlapInThePipelineAreEachShownInTheirOwnCycles) {
  Waves waves({path, period});
  const auto banyan = make_banyan_with({4, 4}, {nullptr, &waves, ""});
  BanyanCopies copies;
  banyan->route(1, {{0, 3, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}}, copies);
  banyan->route(2, {{0, 0, 1, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}}, copies);
  banyan->route(4, {{0, 0, 0, 2}, {0, 0, 0, 0}, {0, 0, 0, 0}}, copies);
  waves.close();

  Histories seen = read_waves(path);
  EXPECT_EQ(seen["banyan.valid_o"], (History{{0, 0}, {60, 1}, {80, 0}, {90, 1}, {100, 0}}));
  EXPECT_EQ(seen["banyan.busy_o"], (History{{0, 0}, {60, 0b111}, {70, 0b1}, {90, 0b11}}));
  EXPECT_EQ(seen["banyan.source_o.lane0"], (History{{0, 0}, {60, 1}, {70, 2}, {90, 3}}));
}

TEST_P(RecorderTest, AWindowIsTheSameAsThatPartOfTheWholeRun) {
  const auto capture = [&](std::uint64_t first, std::uint64_t last) {
    Waves waves({path, period, first, last});
    const auto arbiter = make_arbiter_with({MAX_PORTS}, {nullptr, &waves, ""});
    std::vector<std::uint64_t> requests(16);
    for (std::uint64_t slot = 0; slot < 20; ++slot) {
      requests[(MAX_PORTS - 1) / 64] = 0xf0f0 + slot;
      arbiter->arbitrate(8 * slot, requests.data());
      if (slot % 3 != 0) arbiter->advance();
    }
    waves.close();
    return read_waves(path);
  };
  const Histories whole = capture(0, 200);
  for (const auto& [first, last] : {std::pair{81, 100}, {82, 100}, {85, 100}, {83, 86}}) {
    Histories part;
    for (const auto& [name, history] : whole) {
      part[name] = History(history.lower_bound(first * period), history.lower_bound((last + 1) * period));
      part[name].emplace(first * period, std::prev(history.upper_bound(first * period))->second);
    }
    EXPECT_EQ(capture(first, last), part) << "from cycle " << first;
  }
}

TEST_P(RecorderTest, KeepsTheInputsThatFailedAnAssertion) {
  Waves waves({path, period});
  const auto banyan = make_banyan_with({2, 2}, {nullptr, &waves, ""});
  BanyanCopies copies;
  EXPECT_THROW(banyan->route(7, {{0, 3}, {0, 0}, {0, 0}}, copies), RtlError);
  waves.close();
  EXPECT_EQ(read_waves(path)["banyan.grant_i.lane1"], (History{{0, 0}, {70, 3}}));
}

INSTANTIATE_TEST_SUITE_P(Rtl, RecorderTest, testing::ValuesIn(wave_endings()),
                         [](const auto& info) { return info.param; });

}  // namespace
}  // namespace switchbench::rtl
