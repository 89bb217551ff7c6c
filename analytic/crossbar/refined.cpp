// The whole switch as one birth-death chain over the closed network of heads. docs/theory/crossbar.md derives
// it.

#include <algorithm>
#include <cmath>
#include <vector>

#include <switchbench/analytic/crossbar.hpp>

#include "crossbar/closed_network.hpp"

namespace switchbench::analytic::crossbar {
namespace {

constexpr double negligible = 1e-14;
constexpr std::size_t most_packets = 5'000'000;

// Means over the states of the switch that share a level.
struct State {
  double throughput = 0.0;
  double heads = 0.0;
  double blocked = 0.0;  // Heads.
  double backlog = 0.0;  // Packets behind the heads.
  double concentration = 0.0;

  void add(double weight, const State& other) {
    throughput += weight * other.throughput;
    heads += weight * other.heads;
    blocked += weight * other.blocked;
    backlog += weight * other.backlog;
    concentration += weight * other.concentration;
  }
};

State scaled(double factor, const State& state) {
  State result;
  result.add(factor, state);
  return result;
}

// Every way to place n packets on the inputs has the weight of the head time that it gives. With b inputs
// busy there are C(M, b) C(n - 1, b - 1) ways. The backlog that goes with b is then corrected, as in
// Pollaczek and Khinchine's formula, for a head time that is not exponential.
State spread_packets(const std::vector<Circulation>& table, std::size_t packets) {
  const std::size_t inputs = table.size() - 1;
  State sum;
  double total = 0.0;
  const auto count = [&](std::size_t busy, double ways) {
    const auto& [time, blocking, concentration] = table[busy];
    const double flow = static_cast<double>(busy) / time.mean;
    const double backlog = static_cast<double>(packets - busy) * time.second / (2.0 * time.mean * time.mean);
    sum.add(ways * time.mean, {flow, static_cast<double>(busy), flow * blocking, backlog, concentration});
    total += ways * time.mean;
  };
  const auto ways_ratio = [&](std::size_t busy) {  // Those of busy + 1 over those of busy.
    const auto b = static_cast<double>(busy);
    return static_cast<double>(inputs - busy) * static_cast<double>(packets - busy) / (b * (b + 1.0));
  };
  // Outwards from the likeliest number, so that nothing overflows.
  const std::size_t likeliest = std::max<std::size_t>(1, inputs * packets / (inputs + packets));
  double ways = 1.0;
  for (std::size_t busy = likeliest; ways > negligible; ways *= ways_ratio(busy++)) count(busy, ways);
  ways = 1.0;
  for (std::size_t busy = likeliest - 1; busy > 0 && ways > negligible; --busy) {
    count(busy, ways /= ways_ratio(busy));
  }
  return scaled(1.0 / total, sum);
}

// The stationary means of the chain whose level rises by 1 a head and by 1 / concentration a packet behind
// one. Empty if its tail is too long to sum.
std::optional<State> stationary_means(const std::vector<Circulation>& table, double arrival_rate) {
  State sum;
  double weight = 1.0;  // Of the last whole level; `sum` and it are kept normalised.
  double whole_level = 1.0;
  State below;
  double level_below = 0.0;
  for (std::size_t packets = 1; weight > negligible; ++packets) {
    if (packets > most_packets) return std::nullopt;
    const State above = spread_packets(table, packets);
    const double rise = above.heads - below.heads + (above.backlog - below.backlog) / above.concentration;
    while (whole_level <= level_below + rise) {
      const double part = (whole_level - level_below) / rise;
      State state = scaled(1.0 - part, below);
      state.add(part, above);
      weight *= arrival_rate / state.throughput;
      sum.add(weight, state);
      sum = scaled(1.0 / (1.0 + weight), sum);
      weight /= 1.0 + weight;
      whole_level += 1.0;
    }
    below = above;
    level_below += rise;
  }
  return sum;
}

}  // namespace

std::optional<MeanDelay> refined_delay(const Switch& fabric, double load) {
  const Layout layout(fabric);
  validate_load(load);
  if (fabric.buffer || !layout.same_routing()) return std::nullopt;
  if (layout.links == layout.inputs || load == 0.0) {
    const Result unblocked = solve(fabric, load);
    return MeanDelay{unblocked.status, true, unblocked.overall.delay.mean, 0.0};
  }

  const std::vector<Circulation> table = circulation_by_heads(layout);
  const double busiest =
      std::max(load * table.back().head_time.mean, layout.busiest_line(Vector(layout.inputs, load)));
  if (busiest >= full_utilisation) return MeanDelay{Status::unstable};
  const double arrival_rate = load * static_cast<double>(layout.inputs);
  const std::optional<State> means = stationary_means(table, arrival_rate);
  if (!means) return MeanDelay{Status::too_large};
  return MeanDelay{Status::solved, false, (means->heads + means->backlog) / arrival_rate,
                   means->blocked / arrival_rate};
}

}  // namespace switchbench::analytic::crossbar
