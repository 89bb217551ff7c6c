#include <algorithm>
#include <map>
#include <set>

#include <gmock/gmock.h>

#include <switchbench/models/crossbar.hpp>
#include <switchbench/models/random.hpp>

#include "common/port_set.hpp"
#include "crossbar/timers.hpp"

namespace switchbench::models::crossbar {
namespace {

using Table = std::vector<std::vector<std::uint32_t>>;  // queue lengths, by input and output
using Pairs = std::set<std::pair<Port, Port>>;          // of an input and an output

/// Requests as a table gives them. The longer a queue, the longer its head has waited.
class TableRequests final : public Requests {
 public:
  explicit TableRequests(const Table& table) : Requests(static_cast<Port>(table[0].size())), table_(table) {
    for (Port input = 0; input < table.size(); ++input) {
      for (Port output = 0; output < table[input].size(); ++output) {
        if (table[input][output] == 0) continue;
        inputs_[output].insert(input);
        outputs_.insert(output);
      }
    }
  }

  std::uint32_t length(Port input, Port output) const override { return table_[input][output]; }
  const Packet& head(Port /*input*/, Port /*output*/) const override { return packet_; }
  Ticks waiting_since(Port input, Port output) const override { return 1000 - table_[input][output]; }

 private:
  const Table& table_;
  Packet packet_;
};

class Subject {
 public:
  Subject(const std::string& name, Port inputs, Port outputs, std::uint32_t iterations = 1) {
    CrossbarConfig config;
    config.inputs = inputs;
    config.outputs = outputs;
    config.iterations = iterations;
    scheduler_ = built_in_scheduler(name).make(sc_core::sc_gen_unique_name("scheduler"), config);
  }

  /// Also holds the matching to being one.
  Pairs match(const Table& table) {
    Matching matching;
    scheduler_->match(TableRequests(table), matching);
    Pairs pairs;
    std::set<Port> inputs;
    std::set<Port> outputs;
    for (const Link link : matching) {
      EXPECT_GT(table.at(link.input).at(link.output), 0U);
      EXPECT_TRUE(inputs.insert(link.input).second && outputs.insert(link.output).second);
      pairs.emplace(link.input, link.output);
    }
    return pairs;
  }

 private:
  std::unique_ptr<Scheduler> scheduler_;
};

Table random_table(Random& random, Port inputs, Port outputs) {
  const double density = random.uniform() * random.uniform();
  const std::uint32_t longest = random.chance(0.5) ? 2 : 50;
  Table table(inputs, std::vector<std::uint32_t>(outputs));
  for (auto& row : table) {
    for (std::uint32_t& length : row) length = random.chance(density) ? 1 + random.below(longest) : 0;
  }
  ++table[random.below(inputs)][random.below(outputs)];
  return table;
}

Table full_table(Port ports) { return Table(ports, std::vector<std::uint32_t>(ports, 1)); }

std::uint32_t weight_of(const Table& table, const Pairs& pairs) {
  std::uint32_t weight = 0;
  for (const auto& [input, output] : pairs) weight += table[input][output];
  return weight;
}

/// Over every set of outputs that the inputs so far could have taken.
std::uint32_t greatest_weight(const Table& table) {
  std::vector<std::uint32_t> best(std::size_t{1} << table[0].size());
  for (const auto& row : table) {
    for (std::size_t taken = best.size(); taken-- > 0;) {
      for (Port output = 0; output < row.size(); ++output) {
        if ((taken & bit(output)) != 0)
          best[taken] = std::max(best[taken], best[taken ^ bit(output)] + row[output]);
      }
    }
  }
  return best.back();
}

bool is_maximal(Table table, const Pairs& pairs) {
  for (const auto& [input, output] : pairs) {
    std::fill(table[input].begin(), table[input].end(), 0);
    for (auto& row : table) row[output] = 0;
  }
  return table == Table(table.size(), std::vector<std::uint32_t>(table[0].size()));
}

const std::vector<std::pair<Port, Port>> shapes = {{1, 1}, {3, 7}, {8, 8}, {9, 2}, {70, 66}};

TEST(PortSet, AgreesWithAnOrderedSetAtEverySize) {
  Random random(1, 0);
  for (int trial = 0; trial < 600; ++trial) {
    const Port ports = 1 + random.below(trial % 2 == 0 ? word_bits : max_ports);
    PortSet set;
    PortSet other;
    std::set<Port> expected;
    for (std::uint32_t left = 1 + random.below(90); left != 0; --left) {
      const Port port = random.below(ports);
      set.insert(port);
      other.insert(random.below(ports));
      expected.insert(port);
    }
    ASSERT_EQ(count(set), expected.size());
    std::uint32_t rank = 0;
    for (const Port port : expected) ASSERT_EQ(nth_member(set, rank++), port);
    const Port start = random.below(max_ports);
    const auto ahead = expected.lower_bound(start);
    ASSERT_EQ(set.first_from(start), ahead != expected.end() ? *ahead : *expected.begin());

    std::vector<Port> common;
    std::copy_if(expected.begin(), expected.end(), std::back_inserter(common),
                 [&](Port port) { return other.contains(port); });
    set.assign_common(set, other);
    std::vector<Port> visited;
    for (const Port port : set) {
      visited.push_back(port);
      set.erase(port);
    }
    ASSERT_EQ(visited, common);
    ASSERT_TRUE(set.empty());
  }
}

TEST(CrossbarTimers, GiveTheEarliestAndAmongEqualsTheLowest) {
  Random random(2, 0);
  for (const std::uint32_t size : {1U, 2U, 7U, 100U}) {
    Timers timers(size);
    std::vector<Ticks> times(size, Timers::never);
    for (int step = 0; step < 2000; ++step) {
      const std::uint32_t timer = random.below(size);
      const Ticks era = step < 500 ? 0 : Ticks{random.below(4)} << (step < 1500 ? 58U : 51U);
      timers.set(timer, times[timer] = random.chance(0.3) ? Timers::never : era + random.below(20));
      const auto first = std::min_element(times.begin(), times.end());
      ASSERT_EQ(timers.next_time(), *first);
      ASSERT_TRUE(*first == Timers::never || timers.next_timer() == first - times.begin());
    }
  }
}

TEST(CrossbarSchedulers, MaxWeightFindsTheHeaviestOfAllMatchings) {
  Random random(3, 0);
  for (const auto& [inputs, outputs] : {std::pair(1U, 1U), {3U, 7U}, {6U, 6U}, {9U, 2U}, {70U, 5U}}) {
    Subject subject("max-weight", inputs, outputs);
    for (int trial = 0; trial < 300; ++trial) {
      const Table table = random_table(random, inputs, outputs);
      ASSERT_EQ(weight_of(table, subject.match(table)), greatest_weight(table))
          << testing::PrintToString(table);
    }
  }
}

TEST(CrossbarSchedulers, ARoundForEachPortLeavesNoRequestThatCouldBeAdded) {
  Random random(4, 0);
  for (const char* name : {"pim", "islip", "ilqf", "wavefront", "max-weight"}) {
    for (const auto& [inputs, outputs] : shapes) {
      Subject subject(name, inputs, outputs, std::min(inputs, outputs));
      for (Port trial = 0; trial < 600 / inputs; ++trial) {
        const Table table = random_table(random, inputs, outputs);
        ASSERT_TRUE(is_maximal(table, subject.match(table))) << name << testing::PrintToString(table);
      }
    }
  }
}

TEST(CrossbarSchedulers, WavefrontEqualsASweepOfEveryCellDiagonalByDiagonal) {
  Random random(5, 0);
  for (const auto& [inputs, outputs] : shapes) {
    Subject subject("wavefront", inputs, outputs);
    const Port side = std::max(inputs, outputs);
    for (Port trial = 0; trial < 80; ++trial) {
      const Table table = random_table(random, inputs, outputs);
      Pairs expected;
      std::vector<bool> input_taken(side);
      std::vector<bool> output_taken(side);
      for (Port diagonal = trial; diagonal < trial + side; ++diagonal) {
        for (Port output = 0; output < outputs; ++output) {
          const Port input = (output + diagonal) % side;
          if (input >= inputs || table[input][output] == 0 || input_taken[input] || output_taken[output])
            continue;
          input_taken[input] = output_taken[output] = true;
          expected.emplace(input, output);
        }
      }
      ASSERT_EQ(subject.match(table), expected);
    }
  }
}

TEST(CrossbarSchedulers, IlqfServesTheLongestQueueAndThenTheLongestThatIsLeft) {
  const Table table = {{9, 8, 0}, {7, 2, 1}, {0, 3, 0}};
  EXPECT_EQ(Subject("ilqf", 3, 3).match(table), (Pairs{{0, 0}, {1, 2}}));
  EXPECT_EQ(Subject("ilqf", 3, 3, 2).match(table), (Pairs{{0, 0}, {1, 2}, {2, 1}}));
}

TEST(CrossbarSchedulers, IslipPointersDrawApartByOnePortASlotUnderFullLoad) {
  Subject subject("islip", 8, 8);
  for (std::size_t slot = 1; slot < 20; ++slot) {
    EXPECT_EQ(subject.match(full_table(8)).size(), std::min<std::size_t>(slot, 8));
  }
}

TEST(CrossbarSchedulers, IslipPointersIgnoreLaterRounds) {
  Subject subject("islip", 3, 3, 2);
  EXPECT_EQ(subject.match({{1, 1, 0}, {0, 1, 0}, {0, 0, 0}}), (Pairs{{0, 0}, {1, 1}}));
  // Output 1 was matched in the second round, so it still starts at input 0; output 0 has moved on.
  EXPECT_EQ(subject.match({{0, 0, 0}, {0, 1, 0}, {0, 1, 0}}), (Pairs{{1, 1}}));
  EXPECT_EQ(subject.match({{1, 0, 0}, {0, 0, 0}, {1, 0, 0}}), (Pairs{{2, 0}}));
}

TEST(CrossbarSchedulers, RoundRobinTakesStandingRequestsInTurnAndFcfsTheOldest) {
  const Table table = {{0, 1}, {0, 0}, {0, 5}, {0, 3}};
  Subject round_robin("round-robin", 4, 2);
  for (const Port input : {0, 2, 3, 0, 2}) EXPECT_EQ(round_robin.match(table), (Pairs{{input, 1}}));
  EXPECT_EQ(Subject("fcfs", 4, 2).match(table), (Pairs{{2, 1}}));
}

TEST(CrossbarSchedulers, NoneFavoursAPortAmongEquals) {
  constexpr int trials = 3000;
  Table table(70, std::vector<std::uint32_t>(1));
  table[0][0] = table[1][0] = table[69][0] = 1;
  for (const char* name : {"fcfs", "random", "round-robin", "pim", "islip", "ilqf", "max-weight"}) {
    Subject subject(name, 70, 1);
    std::map<Port, int> wins;
    for (int trial = 0; trial < trials; ++trial) ++wins[subject.match(table).begin()->first];
    // Four standard deviations of a binomial count.
    for (const Port input : {0, 1, 69}) EXPECT_NEAR(wins[input], trials / 3.0, 104) << name << input;
  }
}

}  // namespace
}  // namespace switchbench::models::crossbar
