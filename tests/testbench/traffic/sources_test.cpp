#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <gmock/gmock.h>

#include <switchbench/testbench/load.hpp>

#include "sources/samplers.hpp"
#include "traffic/read_traffic.hpp"

// A tolerance is five standard errors of its estimate, so that any seed passes.
namespace switchbench::testbench {
namespace {

using Series = std::vector<double>;
using ::testing::ElementsAre;

/// The sources that a [traffic] table makes for a square, multicast switch.
class Sources {
 public:
  explicit Sources(const std::string& table, Port ports = 1, bool slotted = false) : slotted_(slotted) {
    Scenario scenario = parse_scenario("traffic = {" + table + "}", "test", {});
    models::FabricConfig config;
    config.inputs = config.outputs = ports;
    Contract contract;
    contract.slotted = slotted;
    contract.multicast = true;
    const Stimulus stimulus = read_traffic(scenario, config, contract);
    traffic_ = stimulus.traffic;
    make_ = stimulus.make_source;
  }

  [[nodiscard]] std::unique_ptr<Source> start(std::uint64_t seed = 1, bool by_flow = false) const {
    return make_(traffic_, {seed, slotted_, by_flow, Slots(2)});
  }

  [[nodiscard]] std::vector<Arrival> packets(std::size_t slots, std::uint64_t seed = 1) const {
    std::vector<Arrival> all;
    for (const auto source = start(seed); slots != 0; --slots) source->generate(all);
    return all;
  }

  /// Packets by input and slot.
  [[nodiscard]] std::vector<Series> counts(std::size_t slots) const {
    std::vector<Series> counts(traffic_.inputs.size(), Series(slots));
    const auto source = start();
    std::vector<Arrival> arrivals;
    for (std::size_t slot = 0; slot < slots; ++slot, arrivals.clear()) {
      source->generate(arrivals);
      for (const Arrival& arrival : arrivals) ++counts[arrival.input][slot];
    }
    return counts;
  }

 private:
  bool slotted_;
  Traffic traffic_;
  SourceFactory make_;
};

double mean(const Series& x) {
  return std::accumulate(x.begin(), x.end(), 0.0) / static_cast<double>(x.size());
}

double covariance(const Series& x, const Series& y, std::size_t lag = 0) {
  const double products =
      std::inner_product(x.begin() + static_cast<std::ptrdiff_t>(lag), x.end(), y.begin(), 0.0);
  return products / static_cast<double>(x.size() - lag) - mean(x) * mean(y);
}

double correlation(const Series& x, std::size_t lag = 1) { return covariance(x, x, lag) / covariance(x, x); }

/// Expects each value of `property` to have its probability, and no other value to occur.
template <class Property>
void expect_shares(const std::vector<Arrival>& packets, Property property,
                   const std::map<int, double>& expected) {
  std::map<int, double> seen;
  for (const Arrival& packet : packets) ++seen[static_cast<int>(property(packet))];
  EXPECT_EQ(seen.size(), expected.size());
  const auto size = static_cast<double>(packets.size());
  for (const auto& [value, p] : expected) {
    EXPECT_NEAR(seen[value] / size, p, 5 * std::sqrt(p * (1 - p) / size)) << "value " << value;
  }
}

int output_of(const Arrival& packet) { return packet.output; }
int fanout_of(const Arrival& packet) { return packet.fanout; }
int flow_of(const Arrival& packet) { return 10 * packet.input + packet.output; }

TEST(Sources, BernoulliSlotsAndInputsAreIndependentCoinTosses) {
  const auto counts = Sources("load = [0.3, 0.8, 0, 1]", 4).counts(100'000);
  EXPECT_NEAR(mean(counts[0]), 0.3, 0.0073);
  EXPECT_NEAR(mean(counts[1]), 0.8, 0.0064);
  EXPECT_EQ(mean(counts[2]), 0);
  EXPECT_EQ(mean(counts[3]), 1);
  EXPECT_EQ(*std::max_element(counts[1].begin(), counts[1].end()), 1);
  EXPECT_NEAR(correlation(counts[0]), 0, 0.016);
  EXPECT_NEAR(covariance(counts[0], counts[1]), 0, 0.003);
}

TEST(Sources, BurstsHaveTheirLoadAndTheMemoryOfATwoStateChain) {
  const auto counts = Sources("arrivals = 'bursty', load = [0.5, 0.2], burst = [8, 2]", 2).counts(300'000);
  EXPECT_NEAR(mean(counts[0]), 0.5, 0.013);
  EXPECT_NEAR(mean(counts[1]), 0.2, 0.006);
  // A cell is followed by another with probability a + (1 - a) s, and a pause with s = p (1 - a) / (1 - p a).
  EXPECT_NEAR(correlation(counts[0]), 7.0 / 9, 0.007);
  EXPECT_NEAR(correlation(counts[0], 5), std::pow(7.0 / 9, 5), 0.017);
  EXPECT_NEAR(correlation(counts[1]), 4.0 / 9, 0.011);
}

TEST(Sources, ABurstKeepsOneOutputForAGeometricTime) {
  // At full load only a change of output, here 63 times in 64, shows a burst's end.
  const auto packets = Sources("arrivals = 'bursty', load = 1, burst = 5", 64).packets(4000);
  ASSERT_EQ(packets.size(), 256'000U);
  double ends = 0;
  double single_cells = 0;
  for (std::size_t at = 128; at < packets.size(); ++at) {
    const bool end = packets[at].output != packets[at - 64].output;
    ends += end ? 1 : 0;
    single_cells += end && packets[at - 64].output != packets[at - 128].output ? 1 : 0;
  }
  EXPECT_NEAR(ends / (256'000 - 128), 0.2 * 63 / 64, 0.004);
  EXPECT_NEAR(single_cells / ends, 0.2 * 63 / 64, 0.009);
}

TEST(Sources, PoissonCountsHaveTheirMeanAsVarianceAndNoMemory) {
  const auto counts = Sources("arrivals = 'poisson', load = [0.4, 2.5]", 2).counts(100'000);
  EXPECT_NEAR(mean(counts[0]), 0.4, 0.01);
  EXPECT_NEAR(mean(counts[1]), 2.5, 0.025);
  EXPECT_NEAR(covariance(counts[1], counts[1]), 2.5, 0.062);
  EXPECT_NEAR(static_cast<double>(std::count(counts[0].begin(), counts[0].end(), 0)) / 1e5, std::exp(-0.4),
              0.0075);
  EXPECT_NEAR(correlation(counts[1]), 0, 0.016);
  EXPECT_NEAR(covariance(counts[0], counts[1]), 0, 0.016);
}

TEST(Sources, PoissonArrivalsAreOrderedAndUniformWithinASlot) {
  const Sources sources("arrivals = 'poisson', load = 20");
  expect_shares(sources.packets(3000), [](const Arrival& packet) { return 4 * packet.offset; },
                {{0, 0.25}, {1, 0.25}, {2, 0.25}, {3, 0.25}});
  const auto slot = sources.packets(1);
  EXPECT_TRUE(std::is_sorted(slot.begin(), slot.end(), [](auto& a, auto& b) { return a.offset < b.offset; }));
}

const std::string two_states =
    "arrivals = 'mmpp', rates = [1.3, 0.1], generator = [[-0.3, 0.3], [0.1, -0.1]]";

TEST(Sources, AnMmppHasTheMomentsOfItsChain) {
  const Series counts = Sources(two_states).counts(400'000)[0];
  // The rate has variance (1/4)(3/4) 1.2^2, which decays as exp(-k t).
  const double spread = 0.27;
  const double k = 0.4;
  EXPECT_NEAR(mean(counts), 0.4, 0.011);
  EXPECT_NEAR(covariance(counts, counts), 0.4 + 2 * spread * (k - 1 + std::exp(-k)) / (k * k), 0.021);
  const double adjacent = spread * std::pow((1 - std::exp(-k)) / k, 2);
  EXPECT_NEAR(covariance(counts, counts, 1), adjacent, 0.011);
  EXPECT_NEAR(covariance(counts, counts, 4), adjacent * std::exp(-3 * k), 0.009);
}

TEST(Sources, AnMmppScalesToEachInputsLoad) {
  const auto counts = Sources(two_states + ", load = [0.8, 0]", 2).counts(100'000);
  EXPECT_NEAR(mean(counts[0]), 0.8, 0.04);
  EXPECT_EQ(mean(counts[1]), 0);
}

TEST(Sources, AnMmppMovesByItsGeneratorsRows) {
  // The balance equations give 1/2, 1/8 and 3/8.
  const Sources sources(
      "arrivals = 'mmpp', rates = [0, 4, 0], generator = [[-1, 0.25, 0.75], [1, -1, 0], [1, 0, -1]]");
  EXPECT_NEAR(mean(sources.counts(100'000)[0]), 0.5, 0.031);
}

TEST(Sources, SelfSimilarInputsHaveTheirOwnRateAndCorrelation) {
  const auto counts =
      Sources(
          "arrivals = 'self-similar', load = [2, 6], hurst = 0.82, correlation = [0.582, 0.2], decades = 2",
          2)
          .counts(300'000);
  EXPECT_NEAR(mean(counts[0]), 2, 0.17);
  EXPECT_NEAR(mean(counts[1]), 6, 0.12);
  EXPECT_NEAR(correlation(counts[0]), 0.582, 0.02);
  EXPECT_NEAR(correlation(counts[1]), 0.2, 0.02);
}

TEST(Sources, SelfSimilarVarianceGrowsAsTheHurstParameterSays) {
  const auto estimate = [](const std::string& hurst) {
    const Series counts =
        Sources("arrivals = 'self-similar', load = 3, correlation = 0.45, decades = 3, hurst = " + hurst)
            .counts(1U << 19U)[0];
    const auto block_variance = [&](std::size_t size) {
      Series blocks(counts.size() / size);
      for (std::size_t slot = 0; slot < counts.size(); ++slot) blocks[slot / size] += counts[slot];
      return covariance(blocks, blocks);
    };
    return std::log2(block_variance(256) / block_variance(8)) / 5 / 2;
  };
  // Four sources only approach the power law. These are their exact slopes, from an independent solver.
  EXPECT_NEAR(estimate("0.7"), 0.7180, 0.025);
  EXPECT_NEAR(estimate("0.9"), 0.9297, 0.025);
}

TEST(Sources, SourcesWithMemoryStartInTheirStationaryState) {
  const auto first_slot_rate = [](const std::string& table) {
    const Sources sources(table, 64);
    double packets = 0;
    for (std::uint64_t seed = 0; seed < 100; ++seed)
      packets += static_cast<double>(sources.packets(1, seed).size());
    return packets / 6400;
  };
  EXPECT_NEAR(first_slot_rate("arrivals = 'bursty', load = 0.3, burst = 1000"), 0.3, 0.029);
  EXPECT_NEAR(
      first_slot_rate("arrivals = 'mmpp', rates = [2, 0], generator = [[-3e-4, 3e-4], [1e-4, -1e-4]]"), 0.5,
      0.07);
  EXPECT_NEAR(first_slot_rate("arrivals = 'self-similar', load = 0.3, hurst = 0.82, correlation = 0.582"),
              0.3, 0.07);
}

TEST(Sources, ASaturatedSourceReplacesWhatLeavesAndNoMore) {
  const auto source = Sources("arrivals = 'saturated'", 2, true).start();
  std::vector<Arrival> sent;
  for (int slot = 0; slot < 100; ++slot) source->generate(sent);
  EXPECT_EQ(sent.size(), 200U);
  for (int slot = 0; slot < 1000; ++slot) source->generate(sent);
  sent.clear();
  source->on_delivery({1, 0});
  for (int slot = 0; slot < 10; ++slot) source->generate(sent);
  ASSERT_EQ(sent.size(), 1U);
  EXPECT_EQ(sent[0].input, 1);
}

TEST(Sources, ASaturatedSourceFillsEveryFlowThatHasTraffic) {
  const auto source =
      Sources("arrivals = 'saturated', destinations = [[1, 0], [0.9, 0.1]]", 2, true).start(1, true);
  std::vector<Arrival> sent;
  for (int slot = 0; slot < 100; ++slot) source->generate(sent);
  std::map<int, int> flows;
  for (const Arrival& packet : sent) ++flows[flow_of(packet)];
  EXPECT_THAT(flows, ElementsAre(std::pair(0, flows[0]), std::pair(10, flows[0]), std::pair(11, flows[0])));
  sent.clear();
  source->on_delivery({1, 1});
  source->generate(sent);
  expect_shares(sent, flow_of, {{11, 1}});
}

TEST(Sources, ACloneGoesOnAsItsOriginalDoes) {
  const auto next = [](Source& source) {
    std::vector<Arrival> sent;
    for (int slot = 0; slot < 200; ++slot) source.generate(sent);
    std::vector<std::pair<int, float>> packets;
    for (const Arrival& packet : sent) packets.emplace_back(flow_of(packet), packet.offset);
    return packets;
  };
  for (const char* keys :
       {"load = 0.5", "arrivals = 'bursty', load = 0.5, burst = 8", "arrivals = 'poisson', load = 0.5",
        "arrivals = 'self-similar', load = 0.3, hurst = 0.82, correlation = 0.582"}) {
    const auto source = Sources(keys, 8, true).start();
    const auto first = next(*source);
    const auto clone = source->clone();
    const auto second = next(*source);
    EXPECT_NE(second, first) << keys;
    EXPECT_EQ(next(*clone), second) << keys;
  }
}

TEST(Sources, DestinationsFollowTheirPattern) {
  const auto packets = [](const std::string& keys, Port ports) {
    return Sources("load = 1" + keys, ports).packets(20'000);
  };
  expect_shares(packets("", 3), output_of, {{0, 1.0 / 3}, {1, 1.0 / 3}, {2, 1.0 / 3}});
  expect_shares(packets(", destinations = 'hotspot', hotspot = 3", 3), output_of,
                {{0, 0.6}, {1, 0.2}, {2, 0.2}});
  expect_shares(packets(", destinations = 'diagonal'", 3), flow_of,
                {{0, 2.0 / 9}, {1, 1.0 / 9}, {11, 2.0 / 9}, {12, 1.0 / 9}, {22, 2.0 / 9}, {20, 1.0 / 9}});
  expect_shares(packets(", destinations = [[0, 1], [0.3, 0.7]]", 2), flow_of,
                {{1, 0.5}, {10, 0.15}, {11, 0.35}});
}

TEST(Sources, FanOutsFollowTheirDistributionAndLoadCountsCopies) {
  const auto packets = [](const std::string& keys) {
    return Sources("load = 0.9, " + keys, 3).packets(40'000);
  };
  expect_shares(packets("mean_fanout = 3"), fanout_of, {{3, 1}});
  expect_shares(packets("fanout = [0.25, 0, 0.75]"), fanout_of, {{1, 0.25}, {3, 0.75}});
  expect_shares(packets("mean_fanout = 3, unicast_fraction = 0.4"), fanout_of, {{1, 0.4}, {3, 0.6}});
  // A ratio of 1/2 on 1 to 3 has mean 11/7.
  expect_shares(packets("fanout = 'geometric', mean_fanout = 1.5714285714"), fanout_of,
                {{1, 4.0 / 7}, {2, 2.0 / 7}, {3, 1.0 / 7}});
  EXPECT_NEAR(static_cast<double>(packets("mean_fanout = 3").size()) / 120'000, 0.3, 0.007);
}

TEST(Sources, LengthsFollowTheirDistributionWithAMeanOfOneSlot) {
  const auto packets = [](const std::string& length) {
    return Sources("load = 1, length = '" + length + "'").packets(100'000);
  };
  expect_shares(packets("fixed"), [](const Arrival& packet) { return packet.length == 1; }, {{1, 1}});
  expect_shares(packets("imix"), [](const Arrival& packet) { return std::lround(packet.length * 4084 / 12); },
                {{40, 7.0 / 12}, {576, 4.0 / 12}, {1500, 1.0 / 12}});
  const double e = std::exp(-1.0);
  expect_shares(packets("exponential"), [](const Arrival& packet) { return std::min(packet.length, 3.0F); },
                {{0, 1 - e}, {1, e - e * e}, {2, e * e - e * e * e}, {3, e * e * e}});
}

TEST(Sources, ChangingDestinationsOrAnotherInputLeavesAnInputsTimesAlone) {
  EXPECT_EQ(Sources("arrivals = 'poisson', load = [0.5, 0.1]", 2).counts(1000)[0],
            Sources("arrivals = 'poisson', load = [0.5, 0.9], destinations = 'diagonal'", 2).counts(1000)[0]);
}

TEST(Sources, ThePortableLogarithmIsTheLibrarysToThirteenPlaces) {
  EXPECT_EQ(portable_log(1), 0);
  double worst = 0;
  for (double x = 1e-17; x < 1e3; x *= 1.001)
    worst = std::max(worst, std::abs(portable_log(x) / std::log(x) - 1));
  EXPECT_LT(worst, 1e-13);
}

// Recorded baselines rest on these. They come from an independent implementation of the generators.
TEST(Sources, ASeedGivesTheSameFirstPacketsEverywhere) {
  const auto poisson = Sources("arrivals = 'poisson', load = 4", 8).packets(1, 7);
  EXPECT_THAT(std::vector({output_of(poisson[0]), output_of(poisson[1])}), ElementsAre(0, 5));
  EXPECT_FLOAT_EQ(poisson[0].offset, 0.2261035F);
  EXPECT_FLOAT_EQ(poisson[0].length, 0.63882895F);
  EXPECT_THAT(Sources("load = 0.5").counts(12)[0], ElementsAre(1, 0, 1, 0, 0, 0, 1, 0, 1, 0, 1, 1));
}

}  // namespace
}  // namespace switchbench::testbench
