#include "fabrics/copy_network/theory.hpp"

#include <algorithm>
#include <numeric>

#include "fabrics/predictions.hpp"

namespace switchbench::testbench::copy_network {
namespace {

namespace solver = analytic::copy_network;

void predict_unbuffered(Theory& theory, const Policy& policy, const solver::Network& network) {
  const solver::Unbuffered exact = solver::unbuffered(network);
  const std::vector<double> bounds = solver::chernoff_bounds(network);
  const auto add = [&](const auto& figures, double bound, std::optional<Port> port) {
    theory.add("throughput", "exact", figures.throughput, Trust::exact(), port);
    for (const auto& [metric, value] :
         {std::pair("loss", figures.loss), std::pair("overflow", figures.overflow)}) {
      if (metric == std::string("overflow") && !policy.default_overflow) return;
      // The paper treats acyclic service only.
      policy.cyclic ? theory.add(metric, "exact", value, Trust::exact(), port)
                    : add_exact_paper(theory, metric, value, port);
    }
    theory.add("overflow", "chernoff", bound, Trust::upper_bound(), port);
  };
  add(exact, std::accumulate(bounds.begin(), bounds.end(), 0.0) / static_cast<double>(bounds.size()), {});
  for (Port port = 0; port < exact.ports.size(); ++port) add(exact.ports[port], bounds[port], port);
}

void predict_queues(Theory& theory, const Policy& policy, const solver::Network& network,
                    const Trust& trust) {
  const auto add = [&](const solver::Queue& queue, std::optional<Port> port) {
    if (queue.status != analytic::Status::solved) return;
    theory.add("delay", "paper", queue.mean_delay, trust, port);
    theory.add("delay_variance", "paper", queue.delay_variance, trust, port);
    theory.add("occupancy", "paper", queue.occupancy, trust, port);
    if (!policy.buffer) return;
    theory.add("throughput", "paper", queue.throughput, trust, port);
    theory.add("loss", "paper", queue.loss, trust, port);
    if (policy.default_overflow) theory.add("overflow", "paper", queue.full, trust, port);
  };
  const solver::Queues queues = solver::paper_queues(network, policy.buffer);
  usable(theory, "The paper's model", queues.overall.status);
  add(queues.overall, {});
  for (Port port = 0; port < queues.ports.size(); ++port) add(queues.ports[port], port);
}

}  // namespace

Theory predict(const Policy& policy, const Traffic& traffic) {
  Theory theory;
  if (!is_bernoulli(traffic)) return theory;
  const solver::Network network{policy.outputs, traffic.packet_rates(), traffic.fanout,
                                policy.cyclic ? solver::Scheduler::cyclic : solver::Scheduler::acyclic,
                                policy.split};
  if (policy.buffer == 0U) {
    predict_unbuffered(theory, policy, network);
    return theory;
  }
  const Trust trust = calibrated("any", false);
  if (!policy.split) {
    predict_queues(theory, policy, network, trust);
  } else if (policy.cyclic && !policy.buffer) {
    const solver::Estimate delay = solver::paper_copy_delay(network);
    if (usable(theory, "The paper's model", delay.status))
      theory.add("copy_delay", "paper", delay.value, trust);
  }
  if (policy.buffer || (policy.split && !policy.cyclic)) return theory;
  const solver::Estimate saturation = solver::paper_saturation(network);
  if (!usable(theory, "The paper's sustainable throughput", saturation.status)) return theory;
  theory.add("saturation", "paper", saturation.value, trust);
  if (traffic.mean_load() > saturation.value) theory.stability = Stability::likely_unstable;
  return theory;
}

}  // namespace switchbench::testbench::copy_network
