#include "core/level_chain.hpp"

#include <cmath>
#include <stdexcept>

#include <gtest/gtest.h>

namespace switchbench::analytic {
namespace {

std::vector<double> birth_death(std::size_t states, double up, double down) {
  BandedChain chain(states, 1, 1);
  for (std::size_t i = 0; i + 1 < states; ++i) {
    chain.add(i, i + 1, up);
    chain.add(i + 1, i, down);
  }
  return std::move(chain).stationary();
}

TEST(BandedChain, KeepsAGeometricTailToRelativeAccuracy) {
  EXPECT_NEAR(birth_death(201, 0.1, 1)[200] / 0.9e-200, 1, 1e-12);
}

TEST(BandedChain, MassAtTheTopDoesNotOverflow) { EXPECT_NEAR(birth_death(2000, 1, 0.1).back(), 0.9, 1e-12); }

TEST(BandedChain, TransientStatesGetNothing) {
  EXPECT_EQ(birth_death(3, 1, 0), (std::vector<double>{0, 0, 1}));
  EXPECT_EQ(birth_death(3, 0, 1), (std::vector<double>{1, 0, 0}));
}

TEST(BandedChain, BalancesAChainThatIsNotReversible) {
  constexpr std::size_t states = 12;
  const auto weight = [](std::size_t from, std::size_t to) {
    return to > from + 3 || from > to + 2 ? 0.0 : static_cast<double>(1 + (3 * from + 5 * to) % 7);
  };
  BandedChain chain(states, 2, 3);
  for (std::size_t from = 0; from < states; ++from) {
    for (std::size_t to = 0; to < states; ++to) {
      if (weight(from, to) > 0) chain.add(from, to, weight(from, to));
    }
  }
  EXPECT_THROW(chain.add(0, 4, 1), std::invalid_argument);
  const auto pi = std::move(chain).stationary();
  for (std::size_t i = 0; i < states; ++i) {
    double net = 0;
    for (std::size_t j = 0; j < states; ++j) net += pi[j] * weight(j, i) - pi[i] * weight(i, j);
    EXPECT_NEAR(net, 0, 1e-14);
  }
}

}  // namespace
}  // namespace switchbench::analytic
