#include "sources/coins.hpp"

#include <gtest/gtest.h>

namespace switchbench::testbench {
namespace {

TEST(Coins, FallAsEachStreamAloneWouldOnAnyProcessor) {
  for (const bool portable : {false, true}) {
    for (const Port count : {1U, 7U, 64U, 131U}) {
      Coins coins(portable);
      std::vector<models::Random> streams;
      const auto bias = [](Port coin) { return (coin + 3) % 11 / 10.0; };
      for (Port coin = 0; coin < count; ++coin) coins.add(streams.emplace_back(5, coin), bias(coin));

      for (std::uint64_t toss = 0; toss < 200; ++toss) {
        std::vector<Port> expected;
        for (Port coin = 0; coin < count; ++coin) {
          streams[coin].reseed(toss / 100);
          if (streams[coin].chance(bias(coin))) expected.push_back(coin);
        }
        coins.reseed(toss / 100);
        std::vector<Port> winners(count);
        winners.resize(coins.toss(winners.data()));
        ASSERT_EQ(winners, expected);
      }
    }
  }
}

}  // namespace

}  // namespace switchbench::testbench
