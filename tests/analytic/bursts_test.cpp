#include <gmock/gmock.h>

#include <switchbench/analytic/bursts.hpp>
#include <switchbench/analytic/output_buffered.hpp>

namespace switchbench::analytic::bursts {
namespace {

Queue uniform(std::size_t ports, double load, double burst, std::optional<std::size_t> buffer) {
  return output_queue({{ports, load, burst, 1.0 / static_cast<double>(ports)}}, {1, 1, buffer});
}

// From an independent solver.
TEST(Bursts, GiveTheReferenceLossesAndDelays) {
  for (const auto& [ports, load, burst, buffer, loss, delay] :
       {std::tuple(4, 0.5, 4, 40, 3.915636e-5, 3.441922), std::tuple(8, 0.5, 16, 240, 1.232900e-5, 14.06112),
        std::tuple(4, 0.7, 8, 300, 5.482588e-9, 13.25051),
        std::tuple(8, 0.5, 4, 160, 2.503254e-13, 3.965138)}) {
    const Queue queue = uniform(ports, load, burst, buffer);
    EXPECT_TRUE(queue.exact);
    EXPECT_NEAR(queue.loss / loss, 1, 5e-7);
    EXPECT_NEAR(queue.mean_delay / delay, 1, 5e-7);
  }
}

TEST(Bursts, TheUnlimitedQueueIsTheLimitOfTheChain) {
  for (const std::vector<Feed>& feeds :
       std::vector<std::vector<Feed>>{{{6, 0.6, 5, 1.0 / 6}},
                                      {{2, 0.3, 3, 0.5}, {1, 0.9, 6, 0.2}, {1, 0.2, 1, 0.5}},
                                      {{3, 1, 4, 0.2}},
                                      {{2, 0.3, 4, 1}, {1, 0.5, 2, 0.2}}}) {
    const Queue unlimited = output_queue(feeds, {});
    const Queue chain = output_queue(feeds, {1, 1, 500});
    EXPECT_TRUE(unlimited.exact && chain.exact);
    EXPECT_NEAR(unlimited.mean_delay / chain.mean_delay, 1, 1e-7);
  }
}

TEST(Bursts, AThousandPortsAreNearlyPoissonBursts) {
  const Queue queue = uniform(1024, 0.9, 16, {});
  EXPECT_TRUE(queue.exact);
  EXPECT_NEAR(queue.mean_delay, 1 + 0.9 * 31 / 0.2, 0.2);
  EXPECT_EQ(uniform(8, 1, 4, {}).status, Status::unstable);
}

TEST(Bursts, OfOneCellAreBernoulliTraffic) {
  const output_buffered::Result bernoulli = output_buffered::solve({4, 0.8, 2, 0.5, 10});
  const Queue queue = output_queue({{4, 0.8, 1, 0.25}}, {2, 0.5, 10});
  EXPECT_NEAR(queue.loss, bernoulli.loss, 1e-12);
  EXPECT_NEAR(queue.mean_delay, bernoulli.mean_delay, 1e-10);
}

TEST(Bursts, TooLargeAChainIsApproximatedAndSaysSo) {
  const Queue exact = uniform(8, 0.7, 8, 40);
  const Queue rough = output_queue({{8, 0.7, 8, 0.125}}, {1, 1, 40, 0.01});
  EXPECT_FALSE(rough.exact);
  EXPECT_NEAR(rough.mean_delay / exact.mean_delay, 1, 0.01);
  EXPECT_NEAR(rough.loss / exact.loss, 1, 0.05);
}

TEST(Bursts, PoissonArrivalsAtOneLineWaitAsInMD1) {
  const Queue queue = output_queue(poisson_process(0.6), 1, 1, {});
  EXPECT_TRUE(queue.exact);
  EXPECT_NEAR(queue.mean_delay, 1 + 0.6 / (2 * 0.4), 1e-8);
}

TEST(Bursts, LongOnesSaturateACrossbarAsExponentialPacketsDo) {
  const auto at = [](double load) {
    return fifo_crossbar(std::vector<Input>(8, {load, 1e4, std::vector(8, 0.125)}), {}).status;
  };
  EXPECT_EQ(at(0.99 * 8 / 15), Status::solved);
  EXPECT_EQ(at(1.05 * 8 / 15), Status::unstable);
}

TEST(Bursts, RefuseWhatIsNoSource) {
  EXPECT_THROW(static_cast<void>(output_queue({{4, 1.2, 4, 0.25}}, {})), std::invalid_argument);
  EXPECT_THROW(static_cast<void>(fifo_crossbar({{0.5, 0.5}}, {})), std::invalid_argument);
}

}  // namespace

}  // namespace switchbench::analytic::bursts
