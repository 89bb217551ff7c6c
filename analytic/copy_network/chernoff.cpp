#include <algorithm>
#include <cmath>
#include <limits>

#include <switchbench/analytic/copy_network.hpp>

#include "copy_network/network.hpp"
#include "core/roots.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// A cumulant generating function log E[e^(sX)] at one s, and its derivative.
struct Cumulant {
  double value = 0;
  double slope = 0;
};

Cumulant packet_cumulant(const std::vector<double>& log_fanout, double s) {
  const auto exponent = [&](std::size_t k) { return log_fanout[k] + s * static_cast<double>(k); };
  double largest = -std::numeric_limits<double>::infinity();
  for (std::size_t k = 1; k < log_fanout.size(); ++k) largest = std::max(largest, exponent(k));
  double sum = 0;
  double moment = 0;
  for (std::size_t k = 1; k < log_fanout.size(); ++k) {
    if (exponent(k) < largest - 50) continue;
    const double term = std::exp(exponent(k) - largest);
    sum += term;
    moment += term * static_cast<double>(k);
  }
  return {largest + std::log(sum), moment / sum};
}

/// The bound on the requests of the first `count` inputs.
double bound(const Network& network, const std::vector<double>& log_fanout, std::size_t count) {
  const auto outputs = static_cast<double>(network.outputs);
  const auto exponent = [&](double s) {
    const Cumulant packet = packet_cumulant(log_fanout, s);
    const double idle_weight = std::exp(-packet.value);
    Cumulant sum{-s * outputs, -outputs};
    for (std::size_t port = 0; port < count; ++port) {
      const double rate = network.rates[port];
      if (rate == 0) continue;
      const double scaled_pgf = rate + (1 - rate) * idle_weight;
      sum.value += packet.value + std::log(scaled_pgf);
      sum.slope += packet.slope * rate / scaled_pgf;
    }
    return sum;
  };
  if (exponent(0).slope >= 0) return 1;
  // If the requests cannot pass the outputs the bound falls for ever, and by here has reached its limit.
  constexpr double largest_s = 1024;
  double s = 1;
  while (s < largest_s && exponent(s).slope < 0) s *= 2;
  if (exponent(s).slope > 0) s = bracketed_root([&](double x) { return exponent(x).slope; }, 0, s, 30);
  return std::min(1.0, std::exp(exponent(s).value));
}

}  // namespace

std::vector<double> chernoff_bounds(const Network& network) {
  std::vector<double> log_fanout = checked(network).fanout;
  for (double& p : log_fanout) p = std::log(p);
  const std::size_t inputs = network.rates.size();
  std::vector<double> bounds(inputs, bound(network, log_fanout, inputs));
  if (network.scheduler == Scheduler::acyclic) {
    for (std::size_t count = 1; count < inputs; ++count)
      bounds[count - 1] = bound(network, log_fanout, count);
  }
  return bounds;
}

}  // namespace switchbench::analytic::copy_network
