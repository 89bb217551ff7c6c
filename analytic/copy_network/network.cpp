#include "copy_network/network.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

namespace switchbench::analytic::copy_network {

Pmf checked_fanout(Pmf fanout) {
  if (!std::all_of(fanout.begin(), fanout.end(), [](double p) { return p >= 0; })) {
    throw std::invalid_argument("a fan-out probability must be between 0 and 1");
  }
  const double sum = total(fanout);
  if (!(std::abs(sum - 1) <= 1e-6 + 1e-12)) {
    throw std::invalid_argument("the fan-out probabilities sum to " + std::to_string(sum) + ", not 1");
  }
  if (fanout[0] != 0) throw std::invalid_argument("a fan-out must be at least 1");
  for (double& p : fanout) p /= sum;
  while (fanout.back() == 0) fanout.pop_back();
  return fanout;
}

Network checked(Network network) {
  if (network.outputs == 0 || network.rates.empty()) {
    throw std::invalid_argument("a copy network needs at least one input and one output");
  }
  for (std::size_t port = 0; port < network.rates.size(); ++port) {
    if (!(network.rates[port] >= 0 && network.rates[port] <= 1)) {
      throw std::invalid_argument("the packet rate of input " + std::to_string(port) +
                                  " must be between 0 and 1");
    }
  }
  network.fanout = checked_fanout(std::move(network.fanout));
  if (network.fanout.size() - 1 > network.outputs) {
    throw std::invalid_argument("a fan-out of " + std::to_string(network.fanout.size() - 1) +
                                " exceeds the " + std::to_string(network.outputs) + " outputs");
  }
  return network;
}

bool all_equal(const std::vector<double>& rates) {
  return std::adjacent_find(rates.begin(), rates.end(), std::not_equal_to<>()) == rates.end();
}

double total(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

double average(const std::vector<double>& values) {
  return total(values) / static_cast<double>(values.size());
}

std::vector<double> scaled(std::vector<double> values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

std::vector<double> full_rates(std::vector<double> rates) {
  const double largest = *std::max_element(rates.begin(), rates.end());
  for (double& rate : rates) rate = largest > 0 ? rate / largest : 1;
  return rates;
}

std::vector<double> packet_shares(const std::vector<double>& rates) {
  const std::vector<double> relative = full_rates(rates);
  return scaled(relative, 1 / total(relative));
}

Pmf without_negligible(Pmf pmf) {
  std::replace_if(
      pmf.begin(), pmf.end(), [](double p) { return p < negligible; }, 0.0);
  while (pmf.size() > 1 && pmf.back() == 0) pmf.pop_back();
  return pmf;
}

}  // namespace switchbench::analytic::copy_network
