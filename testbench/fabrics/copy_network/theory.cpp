#include "copy_network/theory.hpp"

#include <algorithm>
#include <numeric>

#include "common/predictions.hpp"
#include "common/validity.hpp"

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
    theory.add("delay_variance", "paper", queue.delay_variance, provided(queue.delay_variance >= 0.05, trust),
               port);
    theory.add("occupancy", "paper", queue.occupancy, trust, port);
    if (!policy.buffer) return;
    theory.add("throughput", "paper", queue.throughput, trust, port);
    theory.add("loss", "paper", queue.loss, provided(queue.loss >= 1e-3, trust), port);
    if (policy.default_overflow)
      theory.add("overflow", "paper", queue.full, provided(queue.full >= 1e-3, trust), port);
  };
  const solver::Queues queues = solver::paper_queues(network, policy.buffer);
  usable(theory, "The paper's model", queues.overall.status);
  add(queues.overall, {});
  for (Port port = 0; port < queues.ports.size(); ++port) add(queues.ports[port], port);
}

/// Whether a delay is much the same without the fan-outs that a short run may never meet.
bool stands_without_stalls(const solver::Delay& all, const solver::Delay& common, double tolerance) {
  return common.status == analytic::Status::solved && all.mean_delay <= common.mean_delay * (1 + tolerance);
}

void predict_refined_delay(Theory& theory, const solver::Network& network, const Traffic& traffic,
                           const Trust& trust) {
  const solver::Delays delays = solver::refined_delays(network);
  const bool may_stall = network.scheduler == solver::Scheduler::acyclic && !network.split &&
                         !has_fixed_fanout(traffic) && !trust.regime.empty();
  const solver::Delays common = may_stall ? solver::refined_delays(network, 1e-4) : delays;
  const Trust stalled = Trust::unjudged("it rests on rare stalls that a run may miss");
  if (delays.overall.status != analytic::Status::too_large &&
      usable(theory, "The refined model", delays.overall.status)) {
    theory.add("delay", "refined", delays.overall.mean_delay,
               stands_without_stalls(delays.overall, common.overall, 0.02) ? trust : stalled);
  }
  for (Port port = 0; port < delays.ports.size(); ++port) {
    if (delays.ports[port].status != analytic::Status::solved) continue;
    const bool stands =
        port < common.ports.size() && stands_without_stalls(delays.ports[port], common.ports[port], 0.03);
    theory.add("delay", "refined", delays.ports[port].mean_delay, stands ? trust : stalled, port);
  }
  if (delays.rare_stalls) {
    theory.notes.emplace_back(
        "Fan-outs rarer than 1e-6 stall the last ports for so long that the long-run mean delay is higher "
        "than any run shows. Splitting or cyclic service removes these stalls.");
  }
}

/// Adds `saturation` and sets the stability. Returns the refined figure, or 0 if there is none.
double predict_saturation(Theory& theory, const Policy& policy, const solver::Network& network,
                          const Traffic& traffic) {
  std::optional<double> best;
  if (is_bernoulli(traffic) && (policy.cyclic || !policy.split)) {
    const solver::Estimate paper = solver::paper_saturation(network);
    if (paper.status == analytic::Status::solved) {
      theory.add("saturation", "paper", *(best = paper.value),
                 Trust::unjudged("a run measures no saturation"));
    }
  }
  const solver::Estimate refined = solver::refined_saturation(network);
  const bool exact = policy.cyclic && refined.status == analytic::Status::solved;
  if (exact || (is_bernoulli(traffic) && refined.status == analytic::Status::solved)) {
    best = refined.value;
    theory.add("saturation", "refined", *best, Trust::unjudged("a run measures no saturation"));
    if (exact) theory.add("saturation", "exact", *best, Trust::exact());
  }

  // At saturation itself a queue is stable only if nothing about its arrivals is random.
  const bool steady =
      (traffic.arrivals == Arrivals::constant && has_fixed_fanout(traffic)) ||
      (is_bernoulli(traffic) && std::all_of(network.rates.begin(), network.rates.end(),
                                            [](double rate) { return rate == 0 || rate == 1; }));
  const auto reaches = [&](double limit) {
    return traffic.mean_load() > limit * (steady ? 1 + 1e-9 : 1 - 1e-9);
  };
  if (best && reaches(*best)) theory.stability = exact ? Stability::unstable : Stability::likely_unstable;
  if (reaches(policy.outputs / static_cast<double>(network.rates.size())))
    theory.stability = Stability::unstable;
  return refined.status == analytic::Status::solved ? refined.value : 0;
}

/// The paper's one figure for cyclic service with splitting, which it offers as the delay at every port.
void predict_copy_delay(Theory& theory, const solver::Network& network, const Trust& trust) {
  const solver::Estimate delay = solver::paper_copy_delay(network);
  if (!usable(theory, "The paper's model", delay.status)) return;
  theory.add("copy_delay", "paper", delay.value, trust);
  const Trust shown = Trust::unjudged("it is a copy's delay, and judged as that");
  theory.add("delay", "paper", delay.value, shown);
  for (Port port = 0; port < network.rates.size(); ++port)
    theory.add("delay", "paper", delay.value, shown, port);
}

struct Trusts {
  Trust paper;
  Trust refined;
};

Trusts trust_in(const Policy& policy, const Traffic& traffic, double saturation) {
  const bool fixed = has_fixed_fanout(traffic);
  const bool in_range = policy.outputs == traffic.inputs.size() && between(policy.outputs, 8, 64) &&
                        traffic.equal_loads() && has_calibrated_fanout(traffic, policy.outputs);
  const std::string regime = std::string(policy.cyclic ? "cyclic" : "acyclic") +
                             (policy.split ? ", split" : "") + (fixed ? ", fixed" : ", geometric");
  if (policy.buffer) {
    const bool covered = between(*policy.buffer, 1, 8) && between(traffic.mean_load(), 0.5, 0.9);
    return {calibrated(regime + ", finite", in_range && covered), {}};
  }
  const double share = saturation > 0 ? traffic.mean_load() / saturation : 0;
  return {calibrated_by_load(regime, in_range, share, {70, 90}),
          calibrated_by_load(regime, in_range, share, {70, 80, 90})};
}

}  // namespace

Theory predict(const Policy& policy, const Traffic& traffic) {
  Theory theory;
  const solver::Network network{policy.outputs, traffic.packet_rates(), traffic.fanout,
                                policy.cyclic ? solver::Scheduler::cyclic : solver::Scheduler::acyclic,
                                policy.split};
  if (traffic.arrivals == Arrivals::saturated && policy.cyclic && !policy.buffer) {
    const solver::Estimate saturation = solver::refined_saturation(network);
    if (!usable(theory, "The saturated chain", saturation.status)) return theory;
    for (const char* metric : {"throughput", "saturation"})
      theory.add(metric, "exact", saturation.value, Trust::exact());
  }
  if (!traffic.has_load()) return theory;

  const double saturation = policy.buffer ? 0 : predict_saturation(theory, policy, network, traffic);
  const Trusts trust = trust_in(policy, traffic, saturation);
  if (is_bernoulli(traffic) && policy.buffer == 0U) {
    predict_unbuffered(theory, policy, network);
    return theory;
  }
  if (is_bernoulli(traffic) && !(policy.split && policy.buffer)) {
    if (!policy.buffer) predict_refined_delay(theory, network, traffic, trust.refined);
    if (!policy.split) predict_queues(theory, policy, network, trust.paper);
    if (policy.split && policy.cyclic) predict_copy_delay(theory, network, trust.paper);
  }
  if (!is_on_off(traffic) || policy.buffer == 0U) {
    theory.notes.emplace_back("There is no theory of delay for this configuration.");
  } else if (theory.stability == Stability::stable && !has_close_delay(theory)) {
    add_refined(theory, traffic, analytic::bursts::copy_network(network, inputs_of(traffic), policy.buffer),
                policy.buffer.has_value());
  }
  return theory;
}

}  // namespace switchbench::testbench::copy_network
