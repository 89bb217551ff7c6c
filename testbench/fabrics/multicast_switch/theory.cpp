#include "multicast_switch/theory.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "common/configuration.hpp"
#include "common/predictions.hpp"
#include "common/validity.hpp"
#include "output_buffered/output_queues.hpp"

namespace switchbench::testbench::multicast_switch {
namespace {

/// Bernoulli unicast traffic that loads each output as `traffic` does, evenly over the router's inputs.
Traffic router_traffic(const Traffic& traffic) {
  std::vector<double> shares = traffic.output_loads();
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  const double load = std::min(1.0, total / static_cast<double>(shares.size()));
  Traffic unicast;
  unicast.inputs.assign(shares.size(), {load, load, 1, {}});
  unicast.routing.assign(shares.size(), shares);
  const auto even = [&](double share) { return std::abs(share / shares.front() - 1) < 1e-9; };
  if (!std::all_of(shares.begin(), shares.end(), even)) unicast.destinations = Destinations::matrix;
  return unicast;
}

const Prediction* find(const Theory& theory, const std::string& metric, const std::string& model) {
  const auto found = std::find_if(
      theory.predictions.begin(), theory.predictions.end(),
      [&](const Prediction& one) { return one.metric == metric && one.model == model && !one.port; });
  return found == theory.predictions.end() ? nullptr : &*found;
}

std::string overload_note(const std::string& stage, const Theory& of_stage) {
  for (const char* model : {"exact", "refined", "paper"}) {
    if (const Prediction* limit = find(of_stage, "saturation", model)) {
      return fmt::format("The {} is overloaded: alone, it saturates at a load of {:.4g}.", stage,
                         limit->value);
    }
  }
  return "The " + stage + " is overloaded.";
}

/// What the copy network's theory says of its own queues, which a router that never stalls leaves alone.
void add_copy_stage(Theory& theory, const Theory& copying) {
  for (const Prediction& one : copying.predictions) {
    if (one.port || (one.metric != "copy_delay" && one.metric != "occupancy" && one.metric != "overflow"))
      continue;
    // The bands were measured under the copy network's own name and metrics.
    const bool holds = one.trust.kind == Trust::Kind::exact || one.trust.kind == Trust::Kind::upper_bound;
    theory.add(one.metric == "copy_delay" ? "copy_stage_delay" : one.metric, one.model, one.value,
               holds ? one.trust : Trust::unjudged("judged when the copy network runs alone"));
  }
}

/// `plain` says that the copy network drops nothing and that the router has one channel an output.
void add_router_stage(Theory& theory, const Theory& routing, const Traffic& traffic, const Traffic& unicast,
                      bool plain) {
  const Prediction* delay = find(routing, "delay", "exact");
  if (delay == nullptr) return;
  const bool square = traffic.inputs.size() == unicast.inputs.size();
  const bool alike = square && traffic.equal_loads() &&
                     std::equal(traffic.routing.begin() + 1, traffic.routing.end(), traffic.routing.begin());
  if (alike && traffic.mean_fanout == 1) {
    // The copy network passes every packet in its own slot, so each output's arrivals stay as they were.
    theory.add("router_delay", "exact", delay->value, Trust::exact());
    for (const char* metric : {"delay", "copy_delay"})
      theory.add(metric, "exact", delay->value + 1, Trust::exact());
    return;
  }
  const auto ports = static_cast<Port>(unicast.inputs.size());
  const Prediction* line_rate = find(routing, "saturation", "exact");
  const bool in_range = plain && line_rate != nullptr && between(line_rate->value, 1, 1) && alike &&
                        unicast.destinations == Destinations::uniform &&
                        between(ports, 8 * traffic.mean_fanout, 64) && has_calibrated_fanout(traffic, ports);
  theory.add("router_delay", "refined", delay->value,
             calibrated_by_load("smoothed", in_range, traffic.mean_load(), {50, 80}));
}

}  // namespace

Theory predict(const models::FabricConfig& whole, const Design& copy_network, const Router& router,
               const Traffic& traffic) {
  Theory theory;
  if (!traffic.has_load() || traffic.mean_load() == 0) return theory;
  const Contract contract = router.design->contract();
  const Theory copying = copy_network.predict(traffic);
  const Traffic unicast = router_traffic(traffic);
  const Theory routing = router.design->predict(unicast);

  if (never_drops(whole) && copying.stability != Stability::stable) {
    theory.stability = copying.stability;
    theory.notes.push_back(overload_note("copy network", copying));
  }
  if (never_drops(whole) && never_drops(router.config)) {
    check_capacity(theory, traffic, output_buffered::Service{contract.copies_per_slot, 1, {}, true});
  }
  // The router's theory saw traffic that only resembles its own, and is random.
  if (routing.stability != Stability::stable && traffic.arrivals != Arrivals::constant &&
      (never_drops(whole) || !router.config.buffer) && theory.stability == Stability::stable) {
    theory.stability = Stability::likely_unstable;
    theory.notes.push_back(overload_note("router", routing));
  }
  const bool router_stalls = router.config.buffer && never_drops(router.config);
  if (theory.stability == Stability::unstable || router_stalls) return theory;

  add_copy_stage(theory, copying);
  if (is_bernoulli(traffic) && router.work_conserving && !router.config.buffer &&
      whole.when_full == models::WhenFull::drop) {
    add_router_stage(theory, routing, traffic, unicast, !whole.buffer && contract.copies_per_slot == 1);
  }
  return theory;
}

}  // namespace switchbench::testbench::multicast_switch
