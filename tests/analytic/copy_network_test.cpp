#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include <gmock/gmock.h>

#include <switchbench/analytic/copy_network.hpp>
#include <switchbench/analytic/fanout.hpp>

#include "analytic/copy_schedulers.hpp"
#include "copy_network/geometric_queue.hpp"
#include "core/markov.hpp"
#include "core/pmf.hpp"

// Figures given to six or seven digits are reference values from an independent solver.

namespace switchbench::analytic::copy_network {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using ::testing::ThrowsMessage;

Network square(std::size_t ports, double load, const Pmf& copies, Scheduler scheduler, bool split = false) {
  return {ports, std::vector<double>(ports, load / fanout::mean(copies)), copies, scheduler, split};
}

TEST(Fanout, GeometricHasTheMeanAskedForAndAConstantRatio) {
  for (const double target : {1.001, 2.0, 16.5, 25.0, 31.9}) {
    const Pmf copies = fanout::geometric(target, 32);
    EXPECT_NEAR(fanout::mean(copies), target, 1e-12);
    EXPECT_NEAR(copies[32] / copies[31] / (copies[2] / copies[1]), 1, 1e-12);
  }
  EXPECT_THAT(fanout::geometric(11.0 / 7, 3),
              Pointwise(DoubleNear(1e-15), Pmf{0, 4.0 / 7, 2.0 / 7, 1.0 / 7}));
}

TEST(Fanout, GeometricAtAnEndOfItsRangeIsFixed) {
  EXPECT_THAT(fanout::geometric(1, 4), ElementsAre(0, 1));
  EXPECT_THAT(fanout::geometric(4, 4), ElementsAre(0, 0, 0, 0, 1));
  EXPECT_THAT(fanout::geometric(1, 1), ElementsAre(0, 1));
}

TEST(Fanout, ListsStartAtOneCopyAndMixWithUnicast) {
  EXPECT_THAT(fanout::listed({0.25, 0, 0.75, 0}), ElementsAre(0, 0.25, 0, 0.75));
  EXPECT_THAT(fanout::with_unicast(fanout::fixed(3), 0.25), ElementsAre(0, 0.25, 0, 0.75));
  EXPECT_THAT(fanout::with_unicast({0, 0.5, 0.5}, 0.5), ElementsAre(0, 0.75, 0.25));
}

TEST(Fanout, RefusesWhatIsNoDistribution) {
  EXPECT_THROW((void)fanout::fixed(0), std::invalid_argument);
  EXPECT_THROW((void)fanout::geometric(9, 8), std::invalid_argument);
  EXPECT_THROW((void)fanout::geometric(std::nan(""), 8), std::invalid_argument);
  EXPECT_THROW((void)fanout::listed({}), std::invalid_argument);
  EXPECT_THROW((void)fanout::listed({0.5, 0.4}), std::invalid_argument);
  EXPECT_THROW((void)fanout::listed({1.5, -0.5}), std::invalid_argument);
  EXPECT_THROW((void)fanout::with_unicast({0, 1}, 2), std::invalid_argument);
}

TEST(CopyNetworkTheory, NamesWhatIsWrongWithANetwork) {
  const auto refuses = [](const char* cause) {
    return ThrowsMessage<std::invalid_argument>(HasSubstr(cause));
  };
  EXPECT_THAT([] { (void)unbuffered({2, {}, {0, 1}}); }, refuses("at least one input"));
  EXPECT_THAT([] { (void)unbuffered({2, {0.5, 1.5}, {0, 1}}); }, refuses("input 1"));
  EXPECT_THAT([] { (void)unbuffered({2, {0.5}, fanout::fixed(3)}); }, refuses("exceeds the 2 outputs"));
  EXPECT_THAT([] { (void)paper_queues({2, {0.5}, {0, 1}}, 0); }, refuses("at least 1 packet"));
  EXPECT_THAT([] { (void)paper_queues({2, {0.5}, {0, 1}, cyclic, true}); }, refuses("without splitting"));
  EXPECT_THAT([] { (void)paper_copy_delay({2, {0.5}, {0, 1}}); }, refuses("with splitting"));
  EXPECT_THAT([] { (void)paper_saturation({2, {0.5}, {0, 1}, acyclic, true}); }, refuses("no model"));
}

TEST(UnbufferedCopyNetwork, MatchesTheReferenceAt64Ports) {
  const Network network = square(64, 0.6, fanout::fixed(2), acyclic);
  EXPECT_NEAR(unbuffered(network).ports.back().overflow, 2.504319e-4, 1e-10);
  EXPECT_NEAR(unbuffered(network).ports.back().loss, 4.379576e-4, 1e-10);
  EXPECT_NEAR(chernoff_bounds(network).back(), 3.775176e-3, 1e-9);
}

TEST(UnbufferedCopyNetwork, KeepsItsAccuracyInFarTailsAt1024Ports) {
  const Network network = square(1024, 0.74, fanout::fixed(2), acyclic);
  const double overflow = upper_tail(binomial(1024, 0.37), 512);
  ASSERT_LT(overflow, 1e-15);
  EXPECT_NEAR(unbuffered(network).ports.back().overflow / overflow, 1, 1e-11);
  const double relative_entropy = 0.5 * std::log(0.5 / 0.37) + 0.5 * std::log(0.5 / 0.63);
  EXPECT_NEAR(std::log(chernoff_bounds(network).back()), -1024 * relative_entropy, 1e-9);
}

TEST(UnbufferedCopyNetwork, ChernoffBoundsEveryPortAndReachesItsLimits) {
  const Network network{6, {0.5, 0, 0.2, 0.4, 1, 0.9, 0.9}, {0, 0.5, 0, 0.5}, acyclic};
  const std::vector<double> bounds = chernoff_bounds(network);
  const Unbuffered exact = unbuffered(network);
  for (std::size_t port = 0; port < 7; ++port) EXPECT_GE(bounds[port], exact.ports[port].overflow);
  EXPECT_EQ(bounds[1], 0);
  EXPECT_NEAR(bounds[2], 0.25 * 0.1, 1e-9);  // Both busy ports ask for 3.
  EXPECT_EQ(bounds[6], 1);
}

/// Calls `visit` with every pattern of requests and its probability.
void each_pattern(const Network& network, std::vector<std::size_t> requests, double probability,
                  const std::function<void(const std::vector<std::size_t>&, double)>& visit) {
  if (requests.size() == network.rates.size()) return visit(requests, probability);
  const double rate = network.rates[requests.size()];
  requests.push_back(0);
  for (std::size_t copies = 0; copies < network.fanout.size(); ++copies) {
    requests.back() = copies;
    each_pattern(network, requests, probability * (copies == 0 ? 1 - rate : rate * network.fanout[copies]),
                 visit);
  }
}

/// Plays every pattern from every start. `loss` is left in packets a slot.
std::vector<UnbufferedPort> enumerated(const Network& network) {
  const std::size_t inputs = network.rates.size();
  Matrix moves(inputs, inputs);
  std::vector<UnbufferedPort> ports(inputs);
  const auto play = [&](std::size_t start, double weight) {
    each_pattern(network, {}, 1, [&](const std::vector<std::size_t>& requests, double p) {
      std::size_t sum = 0;
      for (std::size_t place = 0; place < inputs; ++place) {
        const std::size_t port = (start + place) % inputs;
        const std::size_t before = std::exchange(sum, sum + requests[port]);
        std::size_t made = requests[port];
        if (sum > network.outputs) {
          const bool first = before <= network.outputs;
          if (first) moves(start, port) += p;
          made = first && network.split ? network.outputs - before : 0;
          ports[port].overflow += weight * p;
        }
        ports[port].loss += made < requests[port] ? weight * p : 0;
        ports[port].throughput += weight * p * static_cast<double>(made);
      }
    });
  };
  Vector starts{1};
  if (network.scheduler == cyclic) {
    for (std::size_t start = 0; start < inputs; ++start) play(start, 0);
    starts = stationary_vector(moves);
  }
  for (std::size_t start = 0; start < starts.size(); ++start) play(start, starts[start]);
  return ports;
}

void expect_as_enumerated(const Network& network) {
  const std::vector<UnbufferedPort> expected = enumerated(network);
  const Unbuffered result = unbuffered(network);
  double offered = 0;
  double lost = 0;
  double made = 0;
  for (std::size_t port = 0; port < expected.size(); ++port) {
    EXPECT_NEAR(result.ports[port].overflow, expected[port].overflow, 1e-13);
    EXPECT_NEAR(result.ports[port].loss * network.rates[port], expected[port].loss, 1e-13);
    EXPECT_NEAR(result.ports[port].throughput, expected[port].throughput, 1e-13);
    offered += network.rates[port];
    lost += expected[port].loss;
    made += expected[port].throughput;
  }
  EXPECT_NEAR(result.loss, lost / offered, 1e-13);
  EXPECT_NEAR(result.throughput * static_cast<double>(expected.size()), made, 1e-12);
}

TEST(UnbufferedCopyNetwork, MatchesEnumerationUnderEveryPolicy) {
  for (const Scheduler scheduler : {cyclic, acyclic}) {
    for (const bool split : {false, true}) {
      expect_as_enumerated({4, {0.3, 1, 0, 0.6, 0.2}, {0, 0.5, 0.2, 0.3}, scheduler, split});
      expect_as_enumerated({5, {0.6, 0.6, 0.6, 0.6}, {0, 0.5, 0, 0.5}, scheduler, split});
    }
  }
}

TEST(UnbufferedCopyNetwork, FollowsAStartThatSkipsPortsForEver) {
  // The start alternates between 0 and 2, and the other of those two gets the fifth output.
  const Unbuffered result = unbuffered({5, {1, 1, 1, 1}, fanout::fixed(2), cyclic, true});
  EXPECT_DOUBLE_EQ(result.ports[0].throughput, 1.5);
  EXPECT_DOUBLE_EQ(result.ports[1].throughput, 1);
}

TEST(PaperCopyNetwork, MatchesTheReferenceDelaysAt32Ports) {
  const Pmf fixed = fanout::fixed(2);
  const Pmf geometric = fanout::geometric(2, 32);
  EXPECT_NEAR(paper_queues(square(32, 0.8, fixed, acyclic)).ports.back().mean_delay, 1.301799, 1e-6);
  EXPECT_NEAR(paper_queues(square(32, 0.8, geometric, acyclic)).ports.back().mean_delay, 1.724899, 1e-6);
  EXPECT_NEAR(paper_queues(square(32, 0.9, fixed, cyclic)).overall.mean_delay, 1.097754, 1e-6);
  EXPECT_NEAR(paper_queues(square(32, 0.9, geometric, cyclic)).overall.mean_delay, 1.219039, 1e-6);
  EXPECT_NEAR(paper_queues(square(32, 0.95, geometric, cyclic)).overall.mean_delay, 1.41, 0.005);
  EXPECT_NEAR(paper_queues(square(32, 0.98, geometric, cyclic)).overall.mean_delay, 1.73, 0.005);
  EXPECT_NEAR(paper_copy_delay(square(32, 0.9, fixed, cyclic, true)).value, 1.082902, 1e-6);
  EXPECT_NEAR(paper_copy_delay(square(32, 0.9, geometric, cyclic, true)).value, 1.209576, 1e-6);
}

TEST(PaperCopyNetwork, TwoPortsOnOneOutputMatchEquations8And10) {
  // Port 1 is served when port 0 is idle: mu = 0.7.
  const Queues queues = paper_queues({1, {0.3, 0.2}, {0, 1}, acyclic});
  EXPECT_DOUBLE_EQ(queues.ports[0].mean_delay, 1);
  EXPECT_NEAR(queues.ports[1].mean_delay, 0.8 / 0.5, 1e-14);
  EXPECT_NEAR(queues.ports[1].delay_variance, 0.8 * 0.3 / 0.25, 1e-14);
  EXPECT_NEAR(queues.overall.mean_delay, 0.6 * 1 + 0.4 * 1.6, 1e-14);
  EXPECT_NEAR(queues.overall.delay_variance, 0.4 * 0.96 + 0.6 * 0.4 * 0.36, 1e-14);
  EXPECT_NEAR(paper_saturation({1, {0.3, 0.2}, {0, 1}, acyclic}).value, 0.5, 1e-10);
}

TEST(PaperCopyNetwork, ReportsLatePortsUnstableWhileEarlyOnesHold) {
  const Queues queues = paper_queues(square(32, 1.2, fanout::fixed(2), acyclic));
  EXPECT_EQ(queues.ports[20].status, Status::solved);
  EXPECT_EQ(queues.ports[31].status, Status::unstable);
  EXPECT_EQ(queues.overall.status, Status::unstable);
  EXPECT_EQ(paper_queues(square(32, 1.01, fanout::fixed(2), cyclic)).overall.status, Status::unstable);
  EXPECT_EQ(paper_copy_delay(square(32, 1, fanout::fixed(2), cyclic, true)).status, Status::unstable);
}

TEST(PaperCopyNetwork, AStarvedPortWithoutTrafficLeavesTheRestStable) {
  const Queues queues = paper_queues({1, {1, 0}, {0, 1}, acyclic});
  EXPECT_EQ(queues.ports[1].status, Status::unstable);
  EXPECT_EQ(queues.overall.status, Status::solved);
  EXPECT_EQ(queues.overall.mean_delay, 1);
}

TEST(PaperCopyNetwork, UnequalCyclicRatesAgreeWithEqualOnesInTheLimit) {
  Network network = square(8, 0.8, fanout::geometric(2, 8), cyclic);
  const double unlimited = paper_queues(network).overall.mean_delay;
  const double loss = paper_queues(network, 3).overall.loss;
  const double saturation = paper_saturation(network).value;
  network.rates[3] += 1e-9;
  EXPECT_NEAR(paper_queues(network).overall.mean_delay, unlimited, 1e-7);
  EXPECT_NEAR(paper_queues(network, 3).overall.loss, loss, 1e-7);
  EXPECT_NEAR(paper_saturation(network).value, saturation, 1e-7);
}

TEST(PaperCopyNetwork, SaturationDividesStableLoadsFromUnstableOnes) {
  EXPECT_NEAR(paper_saturation(square(4, 0, fanout::fixed(2), cyclic)).value, 1, 1e-14);
  EXPECT_NEAR(paper_saturation({4, std::vector<double>(8, 0.1), {0, 0, 1}, cyclic, true}).value, 0.5, 1e-14);
  for (const Scheduler scheduler : {cyclic, acyclic}) {
    const auto at = [&](double load) {
      const double rate = load / 2 / 2.5;
      return Network{4, {rate, 4 * rate, 3 * rate, 2 * rate}, fanout::geometric(2, 4), scheduler};
    };
    const double limit = paper_saturation(at(0.1)).value;
    EXPECT_EQ(paper_queues(at(limit * 0.999)).overall.status, Status::solved);
    EXPECT_EQ(paper_queues(at(limit * 1.001)).overall.status, Status::unstable);
  }
}

/// The mean delay in a GI/D/N queue, by Lindley's recursion.
double lindley_delay(const Network& network) {
  Pmf arrivals{1};
  for (const double rate : network.rates) {
    Pmf copies = network.fanout;
    for (double& p : copies) p *= rate;
    copies[0] = 1 - rate;
    arrivals = convolve(arrivals, copies);
  }
  Pmf left{1};
  for (int slot = 0; slot < 500; ++slot) {
    const Pmf present = convolve(left, arrivals, 200);
    left.assign(200, 0);
    for (std::size_t k = 0; k < present.size(); ++k) left[k - std::min(k, network.outputs)] += present[k];
  }
  return 1 + mean(left) / mean(arrivals);
}

TEST(PaperCopyNetwork, CopyDelayMatchesLindleysRecursion) {
  for (const Network& network : {Network{6, {0.9, 0, 1, 0.2}, {0, 0.5, 0, 0, 0.5}, cyclic, true},
                                 Network{6, {0.6, 0.6, 0.6}, {0, 0, 0.9, 0, 0, 0, 0.1}, cyclic, true},
                                 Network{4, {2e-5, 4e-5}, fanout::fixed(4), cyclic, true}}) {
    EXPECT_NEAR(paper_copy_delay(network).value, lindley_delay(network), 2e-8);
  }
}

void expect_as_its_chain(double rate, double mu, std::size_t buffer) {
  Matrix arrive(buffer + 1, buffer + 1);
  Matrix serve(buffer + 1, buffer + 1);
  for (std::size_t n = 0; n <= buffer; ++n) {
    arrive(n, n) += 1 - rate;
    arrive(n, std::min(n + 1, buffer)) += rate;
    serve(n, n) += 1 - mu;
    serve(n, n > 0 ? n - 1 : 0) += mu;
  }
  const Vector found = stationary_vector(arrive * serve);
  const Vector present = found * arrive;
  const double admitted = 1 - found.back();
  double second_moment = 0;
  for (std::size_t n = 0; n < buffer; ++n) {
    const auto services = static_cast<double>(n + 1);
    second_moment += found[n] / admitted * services * (services + 1 - mu) / (mu * mu);
  }
  const Queue queue = geometric_queue(rate, {mu, 1 - mu}, buffer);
  EXPECT_NEAR(queue.loss / found.back(), 1, 1e-12);
  EXPECT_NEAR(queue.full / present.back(), 1, 1e-12);
  EXPECT_NEAR(queue.occupancy, mean(present), 1e-12);
  EXPECT_NEAR(queue.mean_delay, mean(present) / (rate * admitted), 1e-11);
  EXPECT_NEAR(queue.delay_variance + queue.mean_delay * queue.mean_delay, second_moment, 1e-9);
  EXPECT_NEAR(busy_probability(queue), 1 - present[0], 1e-12);
}

TEST(GeometricQueue, AFiniteBufferMatchesItsMarkovChainOnEitherSideOfBalance) {
  for (const double rate : {0.01, 0.4, 0.6, 0.6 + 1e-10, 0.9, 1.0}) {
    for (const std::size_t buffer : {1U, 2U, 11U}) expect_as_its_chain(rate, 0.6, buffer);
  }
}

TEST(GeometricQueue, AVastBufferBehavesAsAnUnlimitedOne) {
  const Queue queue = geometric_queue(0.2, {0.7, 0.3}, std::size_t{1} << 60U);
  EXPECT_NEAR(queue.mean_delay, 1.6, 1e-14);
  EXPECT_NEAR(queue.delay_variance, 0.96, 1e-14);
  EXPECT_EQ(geometric_queue(1, {1, 0}, 4).mean_delay, 1);
}

}  // namespace
}  // namespace switchbench::analytic::copy_network
