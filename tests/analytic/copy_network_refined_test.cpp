#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>
#include <stdexcept>
#include <vector>

#include <gtest/gtest.h>

#include <switchbench/analytic/copy_network.hpp>
#include <switchbench/analytic/fanout.hpp>

#include "analytic/copy_schedulers.hpp"
#include "core/pmf.hpp"

// Figures given to three or four digits are reference values from an independent simulator, good to 0.5%.

namespace switchbench::analytic::copy_network {
namespace {

Network at_load(std::size_t ports, double load, const Pmf& copies, Scheduler scheduler, bool split = false) {
  return {ports, std::vector<double>(ports, load / fanout::mean(copies)), copies, scheduler, split};
}

double last_delay(const Network& network) { return refined_delays(network).ports.back().mean_delay; }

TEST(RefinedCopyNetwork, DelaysAt32PortsAreWithinThreePercentOfSimulation) {
  struct Reference {
    Scheduler scheduler;
    bool split;
    double load;
    double fixed;
    double geometric;
  };
  for (const Reference& known :
       {Reference{cyclic, false, 0.9, 1.111, 1.429}, Reference{cyclic, true, 0.9, 1.111, 1.270},
        Reference{acyclic, false, 0.8, 1.333, 2.38}, Reference{acyclic, true, 0.8, 1.333, 1.905}}) {
    const auto delay = [&](const Pmf& copies) {
      return last_delay(at_load(32, known.load, copies, known.scheduler, known.split));
    };
    EXPECT_NEAR(delay(fanout::fixed(2)), known.fixed, 0.03 * known.fixed);
    EXPECT_NEAR(delay(fanout::geometric(2, 32)), known.geometric, 0.03 * known.geometric);
  }
}

TEST(RefinedCopyNetwork, FollowsTheRemaindersOfLargeSplitPackets) {
  EXPECT_NEAR(last_delay({9, std::vector<double>(15, 0.10385), fanout::fixed(5), acyclic, true}) / 14.26, 1,
              0.04);
}

TEST(RefinedCopyNetwork, SeesTheSaturationThatThePaperMisses) {
  const Pmf geometric = fanout::geometric(2, 32);
  EXPECT_NEAR(last_delay(at_load(32, 0.95, geometric, cyclic)) / 2.8, 1, 0.05);
  EXPECT_EQ(refined_delays(at_load(32, 0.98, geometric, cyclic)).overall.status, Status::unstable);
}

TEST(RefinedCopyNetwork, FollowsALeaderWhoseSizeTakesManySlotsToMatter) {
  EXPECT_NEAR(last_delay(at_load(8, 0.7, fanout::fixed(7), cyclic, true)) / 2.152, 1, 0.02);
  EXPECT_NEAR(last_delay(at_load(8, 0.9, fanout::fixed(3), cyclic, true)) / 2.285, 1, 0.02);
}

TEST(RefinedCopyNetwork, CyclicSaturationMatchesSimulationAndCounting) {
  const auto saturation = [](std::size_t ports, const Pmf& copies, bool split) {
    return refined_saturation(at_load(ports, 0.5, copies, cyclic, split)).value;
  };
  EXPECT_NEAR(saturation(4, fanout::geometric(2, 4), false), 0.848, 0.002);
  EXPECT_NEAR(saturation(8, fanout::geometric(2, 8), false), 0.885, 0.002);
  EXPECT_NEAR(saturation(16, fanout::geometric(2, 16), false), 0.938, 0.002);
  EXPECT_NEAR(saturation(32, fanout::geometric(2, 32), false), 0.969, 0.002);
  EXPECT_NEAR(saturation(4, fanout::fixed(2), false), 1, 1e-13);
  EXPECT_NEAR(saturation(8, fanout::fixed(3), false), 0.75, 1e-13);
  EXPECT_NEAR(saturation(8, fanout::geometric(3, 8), true), 1, 1e-13);
}

TEST(RefinedCopyNetwork, AcyclicSaturationIsWithinOnePercentOfSimulation) {
  EXPECT_NEAR(refined_saturation(at_load(8, 0, fanout::geometric(2, 8), acyclic)).value / 0.731, 1, 0.01);
  EXPECT_NEAR(refined_saturation(at_load(8, 0, fanout::geometric(2, 8), acyclic, true)).value / 0.889, 1,
              0.01);
  EXPECT_NEAR(refined_saturation(at_load(32, 0, fanout::fixed(2), acyclic)).value / 0.949, 1, 0.01);
}

// When every packet takes all the outputs, the ports together are one discrete queue that serves a packet a
// slot. Its mean delay is 1 + E[A(A - 1)] / (2 E[A] (1 - E[A])) for A arrivals a slot.
double one_server_delay(const std::vector<double>& rates) {
  double load = 0;
  double squares = 0;
  for (const double rate : rates) {
    load += rate;
    squares += rate * rate;
  }
  return 1 + (load * load - squares) / (2 * load * (1 - load));
}

TEST(RefinedCopyNetwork, BroadcastTrafficIsASingleServerQueue) {
  const std::vector<double> equal(6, 0.14);
  EXPECT_NEAR(last_delay({4, equal, fanout::fixed(4), cyclic}) / one_server_delay(equal), 1, 1e-3);
  const std::vector<double> unequal{0.2, 0, 0.05, 0.3, 0.15};
  for (const bool split : {false, true}) {
    const Network network{4, unequal, fanout::fixed(4), acyclic, split};
    EXPECT_NEAR(refined_delays(network).overall.mean_delay / one_server_delay(unequal), 1, 0.01);
    EXPECT_NEAR(refined_saturation(network).value, 0.8, 0.002);
  }
}

TEST(RefinedCopyNetwork, TheSecondAcyclicPortMatchesPollaczekKhinchine) {
  // Port 0 leaves 2, 1 or 0 outputs afresh in each slot, so a head waits a geometric time that its size sets.
  const double for_one = 1 - 0.4 * 0.5;
  const double for_two = 1 - 0.4;
  const double service = 0.5 / for_one + 0.5 / for_two;
  const double factorial = (1 - for_one) / (for_one * for_one) + (1 - for_two) / (for_two * for_two);
  const double expected = service + 0.5 * factorial / (2 * (1 - 0.5 * service));
  EXPECT_NEAR(last_delay({2, {0.4, 0.5}, {0, 0.5, 0.5}, acyclic}), expected, 1e-9);
}

TEST(RefinedCopyNetwork, InputsWithoutTrafficChangeNothing) {
  for (const Scheduler scheduler : {cyclic, acyclic}) {
    const Pmf copies = fanout::geometric(2, 4);
    const Delays dense = refined_delays({4, {0.3, 0.3, 0.3, 0.3}, copies, scheduler});
    const Delays sparse = refined_delays({4, {0, 0.3, 0.3, 0, 0.3, 0.3}, copies, scheduler});
    EXPECT_NEAR(sparse.overall.mean_delay, dense.overall.mean_delay, 1e-9);
    EXPECT_EQ(last_delay({4, {0, 0, 0}, copies, scheduler}), 1);
  }
}

TEST(RefinedCopyNetwork, ReportsLatePortsUnstableWhileEarlyOnesHold) {
  const Delays delays = refined_delays(at_load(16, 1.2, fanout::fixed(2), acyclic));
  EXPECT_EQ(delays.ports[10].status, Status::solved);
  EXPECT_EQ(delays.ports[15].status, Status::unstable);
  EXPECT_EQ(delays.overall.status, Status::unstable);
}

TEST(RefinedCopyNetwork, FlagsADelayThatTheRarestPacketsWouldDominate) {
  // Two packets in 1e8 ask for all 16 outputs, and each waits 0.4^-15 slots, about a million.
  const Network network{16, std::vector<double>(16, 0.6), fanout::with_unicast(fanout::fixed(16), 1 - 2e-8),
                        acyclic};
  const Delays usual = refined_delays(network);
  EXPECT_TRUE(usual.rare_stalls);
  EXPECT_EQ(usual.ports.back().mean_delay, 1);
  EXPECT_GT(refined_delays(network, 0).ports.back().mean_delay, 0.6 * 2e-8 * std::pow(0.4, -30));
  EXPECT_FALSE(refined_delays(at_load(16, 0.8, fanout::fixed(2), acyclic)).rare_stalls);
}

TEST(RefinedCopyNetwork, SaysWhatIsBeyondIt) {
  EXPECT_EQ(refined_delays({2, {0.1, 0.2}, fanout::fixed(2), cyclic}).overall.status, Status::too_large);
  EXPECT_EQ(refined_saturation({2, {0.1, 0.2}, fanout::fixed(2), cyclic}).status, Status::too_large);
  EXPECT_EQ(refined_delays(at_load(512, 0.9, fanout::fixed(2), cyclic)).overall.status, Status::too_large);
  EXPECT_THROW((void)refined_delays(at_load(4, 0.5, fanout::fixed(2), cyclic), 0.5), std::invalid_argument);
}

/// Small, with rates and probabilities that are often at their extremes.
Network awkward_network(std::mt19937& random) {
  const auto pick = [&](const std::vector<double>& values) { return values[random() % values.size()]; };
  Network network{1 + random() % 5, {}, {0}, random() % 2 == 0 ? cyclic : acyclic, random() % 2 == 0};
  const std::vector<double> rates{0, 1e-12, 0.05, 0.2, 0.5, 1};
  network.rates.assign(1 + random() % 5, pick(rates));
  if (random() % 2 == 0)
    std::generate(network.rates.begin(), network.rates.end(), [&] { return pick(rates); });
  for (std::size_t size = 1; size <= network.outputs; ++size)
    network.fanout.push_back(pick({0, 0, 1e-9, 0.1, 1}));
  network.fanout[1 + random() % network.outputs] = 1;
  const double sum = factorial_moment(network.fanout, 0);
  for (double& p : network.fanout) p /= sum;
  return network;
}

void expect_sane(Status status, double delay) {
  EXPECT_TRUE(status == Status::solved ? delay >= 1 - 1e-12 && std::isfinite(delay) : delay == 0) << delay;
}

TEST(CopyNetworkTheory, EveryModelStaysFiniteOnAwkwardNetworks) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    SCOPED_TRACE(trial);
    const Network network = awkward_network(random);
    for (const Delay& port : refined_delays(network).ports) expect_sane(port.status, port.mean_delay);
    const auto inputs = static_cast<double>(network.rates.size());
    EXPECT_LE(refined_saturation(network).value * inputs, static_cast<double>(network.outputs) + 1e-9);
    EXPECT_NEAR(unbuffered(network).loss, 0.5, 0.5 + 1e-12);
    EXPECT_NEAR(chernoff_bounds(network).back(), 0.5, 0.5);
    if (!network.split) {
      for (const Queue& port : paper_queues(network).ports) expect_sane(port.status, port.mean_delay);
      for (const Queue& port : paper_queues(network, 3).ports) expect_sane(port.status, port.mean_delay);
      EXPECT_LE(paper_saturation(network).value, fanout::mean(network.fanout) + 1e-9);
    } else if (network.scheduler == cyclic) {
      const Estimate delay = paper_copy_delay(network);
      expect_sane(delay.status, delay.value);
    }
  }
}

}  // namespace
}  // namespace switchbench::analytic::copy_network
