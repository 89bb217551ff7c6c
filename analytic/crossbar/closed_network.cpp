// A backlogged input sends a new head to an output as soon as the last has crossed, so the heads circulate in
// a closed network of exponential first-come first-served stations. It has product form, and a throughput is
// the ratio of its normalising constants without and with one head.

#include "crossbar/closed_network.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "crossbar/head_time.hpp"

namespace switchbench::analytic::crossbar {
namespace {

constexpr double log_zero = -HUGE_VAL;

double log_add(double a, double b) {
  const double larger = std::max(a, b);
  return larger == log_zero ? larger : larger + std::log1p(std::exp(-std::abs(a - b)));
}

// Buzen's convolution with one more station, in logarithms: the constants pass 1e600 at 1024 ports.
void add_station(Vector& log_constant, double demand, std::size_t links) {
  Vector log_weight{0.0};
  for (std::size_t k = 1; k <= links; ++k) {
    log_weight.push_back(log_weight.back() + std::log(demand / static_cast<double>(k)));
  }
  const double log_ratio = std::log(demand / static_cast<double>(links));
  const Vector before = log_constant;
  double all_busy = log_zero;
  for (std::size_t heads = 1; heads < before.size(); ++heads) {
    if (heads >= links) all_busy = log_add(all_busy + log_ratio, log_weight[links] + before[heads - links]);
    double sum = all_busy;
    double previous = log_zero;
    for (std::size_t k = 0; k < links && k <= heads; ++k) {
      // The terms have one peak, so those far down its other side can be left out.
      const double term = log_weight[k] + before[heads - k];
      if (term < previous && term < sum - 45.0) break;
      sum = log_add(sum, term);
      previous = term;
    }
    log_constant[heads] = sum;
  }
}

// Outputs that the heads cannot tell apart.
struct Group {
  double share;  // The chance of one of them.
  double rate;
  std::size_t count;

  [[nodiscard]] double demand() const { return share / rate; }
};
using GroupIterator = std::vector<Group>::const_iterator;

std::vector<Group> group_outputs(const Layout& layout) {
  std::map<std::pair<double, double>, std::size_t> counts;
  for (std::size_t j = 0; j < layout.rates.size(); ++j) {
    if (layout.row(0)[j] > 0.0) ++counts[{layout.row(0)[j], layout.rates[j]}];
  }
  std::vector<Group> groups;
  for (const auto& [key, count] : counts) groups.push_back({key.first, key.second, count});
  return groups;
}

Vector no_stations(std::size_t heads) {
  Vector log_constant{0.0};
  log_constant.resize(heads + 1, log_zero);
  return log_constant;
}

Vector with_groups(Vector log_constant, GroupIterator first, GroupIterator last, std::size_t links) {
  for (; first != last; ++first) {
    for (std::size_t i = 0; i < first->count; ++i) add_station(log_constant, first->demand(), links);
  }
  return log_constant;
}

// The heads at one output when `heads` circulate, given the constants of the network without it.
Pmf heads_at_output(const Vector& log_others, double demand, std::size_t links, std::size_t heads) {
  Pmf length(heads + 1);
  double log_weight = 0.0;
  for (std::size_t k = 0; k <= heads; ++k) {
    length[k] = log_weight + log_others[heads - k];
    log_weight += std::log(demand / static_cast<double>(std::min(k + 1, links)));
  }
  const double peak = *std::max_element(length.begin(), length.end());
  double total = 0.0;
  for (double& value : length) total += value = std::exp(value - peak);
  for (double& value : length) value /= total;
  return length;
}

// Adds the terms of the groups in a range, given the constants of all the rest. Halving the range reaches
// each network that lacks one output without building every one from nothing.
void add_terms(std::vector<Circulation>& table, Vector log_rest, GroupIterator first, GroupIterator last,
               std::size_t links) {
  if (last - first > 1) {
    const auto middle = first + (last - first) / 2;
    add_terms(table, with_groups(log_rest, middle, last, links), first, middle, links);
    add_terms(table, with_groups(log_rest, first, middle, links), middle, last, links);
    return;
  }
  for (std::size_t i = 1; i < first->count; ++i) add_station(log_rest, first->demand(), links);
  const auto count = static_cast<double>(first->count);
  Pmf found{1.0};  // By the arrival theorem, a head finds the network as it is with one head fewer.
  for (std::size_t heads = 1; heads < table.size(); ++heads) {
    const HeadMoments time = head_moments(found, links, first->rate);
    table[heads].blocking += count * first->share * time.blocking.mean;
    add_share(table[heads].head_time, count * first->share, time.total);
    const double before = mean(found);
    found = heads_at_output(log_rest, first->demand(), links, heads);
    table[heads].concentration += count * std::pow(mean(found) - before, 2) / first->share;
  }
}

}  // namespace

double backlogged_throughput(const Layout& layout) {
  const std::vector<Group> groups = group_outputs(layout);
  const Vector log_constant =
      with_groups(no_stations(layout.inputs), groups.begin(), groups.end(), layout.links);
  return std::exp(log_constant[layout.inputs - 1] - log_constant[layout.inputs]);
}

std::vector<Circulation> circulation_by_heads(const Layout& layout) {
  const std::vector<Group> groups = group_outputs(layout);
  std::vector<Circulation> table(layout.inputs + 1);
  add_terms(table, no_stations(layout.inputs), groups.begin(), groups.end(), layout.links);
  return table;
}

}  // namespace switchbench::analytic::crossbar
