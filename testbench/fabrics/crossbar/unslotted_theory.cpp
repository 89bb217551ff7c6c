#include <algorithm>
#include <numeric>

#include "common/predictions.hpp"
#include "common/validity.hpp"
#include "crossbar/theory.hpp"

namespace switchbench::testbench::crossbar {
namespace {

namespace solver = analytic::crossbar;
using analytic::Mmpp;
using analytic::Status;

/// A saturated source has a bounded number of packets under way, and makes a bounded number in a slot. It
/// keeps its input backlogged while output queues stay short and the input is no faster than this.
constexpr double busiest_line_behind_queue = 0.9;
constexpr double fastest_saturated_input = 8;

bool same_process(const Mmpp& a, const Mmpp& b) { return a.rates == b.rates && a.generator == b.generator; }

/// One process for each input, or one for all if they are alike.
std::vector<Mmpp> arrivals_of(const Traffic& traffic) {
  const std::vector<Mmpp>& first = traffic.inputs[0].processes;
  const bool alike =
      std::all_of(traffic.inputs.begin(), traffic.inputs.end(), [&](const InputTraffic& input) {
        return std::equal(first.begin(), first.end(), input.processes.begin(), input.processes.end(),
                          same_process);
      });
  std::vector<Mmpp> arrivals;
  for (const InputTraffic& input : traffic.inputs) {
    const std::vector<Mmpp>& parts = input.processes;
    arrivals.push_back(std::accumulate(parts.begin() + 1, parts.end(), parts.front(), analytic::superpose));
    if (alike) break;
  }
  return arrivals;
}

bool equal_rates(const solver::Switch& shape) {
  const auto [slowest, fastest] = std::minmax_element(shape.output_rates.begin(), shape.output_rates.end());
  return *slowest == *fastest;
}

/// `percents` are the shares of `stable_load` at which the model's band changes.
Trust trust_in(const Fabric& fabric, const Traffic& traffic, std::optional<double> stable_load,
               std::initializer_list<int> percents) {
  const solver::Switch& shape = fabric.shape;
  const bool hot_spot = !shape.routing.empty();
  const bool routing_covered =
      !hot_spot || (traffic.destinations == Destinations::hotspot &&
                    between(shape.routing[0].front() / shape.routing[0].back(), 1.5, 4));
  const bool in_range = traffic.arrivals == Arrivals::poisson && traffic.equal_loads() && routing_covered &&
                        equal_rates(shape) && fabric.scheduler == "fcfs" && is_square(fabric, 4, 64) &&
                        shape.speedup <= (hot_spot ? 2U : 3U);
  const double share = stable_load ? traffic.mean_load() / *stable_load : 0;
  if (shape.buffer) {
    return calibrated("poisson, finite", in_range && !hot_spot && shape.speedup == 1 && shape.inputs >= 8 &&
                                             *shape.buffer >= 1 && *shape.buffer <= 16 &&
                                             between(share, 0.5, 1));
  }
  const std::string regime =
      std::string("poisson") + (shape.speedup > 1 ? ", speed-up" : "") + (hot_spot ? ", hot spot" : "");
  return calibrated_by_load(regime, in_range, share, percents);
}

void add_backlogged_throughput(Theory& theory, const Fabric& fabric, const Traffic& traffic,
                               const solver::Saturation& exact) {
  const solver::Switch& shape = fabric.shape;
  double busiest = 0;
  for (std::size_t output = 0; shape.speedup > 1 && output < shape.outputs; ++output) {
    double flow = 0;
    for (std::size_t input = 0; input < shape.inputs; ++input) {
      flow += exact.inputs[input] * traffic.routing[input][output];
    }
    busiest = std::max(busiest, flow / shape.output_rates[output]);
  }
  const bool backlogged =
      !shape.buffer && busiest <= busiest_line_behind_queue &&
      *std::max_element(exact.inputs.begin(), exact.inputs.end()) <= fastest_saturated_input;
  const Trust trust = backlogged ? Trust::exact() : Trust::unjudged("the inputs are not always backlogged");
  theory.add("throughput", "exact", exact.delivered, trust);
  if (busiest > 1) {
    theory.notes.emplace_back(
        "The links overfill an output's line. Saturated sources wait for their packets to leave, so the "
        "measured throughput is the largest stable load, not what endless sources would deliver.");
  }
  for (Port input = 0; busiest <= 1 && input < shape.inputs; ++input) {
    theory.add("throughput", "exact", exact.inputs[input], trust, input);
  }
}

/// Returns the largest stable load, if it is known.
std::optional<double> add_exact_saturation(Theory& theory, const Fabric& fabric, const Traffic& traffic) {
  // Where inputs differ in routing it matters whose head goes next, and only fcfs has product form.
  if (fabric.scheduler != "fcfs" && fabric.shape.routing.size() > 1 && !fabric.never_blocks())
    return std::nullopt;
  const solver::Saturation exact = solver::saturation(fabric.shape);
  if (!usable(theory, "The exact saturation throughput", exact.status)) return std::nullopt;
  if (traffic.arrivals == Arrivals::saturated) add_backlogged_throughput(theory, fabric, traffic, exact);
  if (exact.stable_load && traffic.equal_loads()) {
    theory.add("saturation", "exact", *exact.stable_load, Trust::exact());
  }
  if (!traffic.has_load() || fabric.shape.buffer) return exact.stable_load;

  // If every input is offered more than it carries when all are backlogged, all stay backlogged.
  bool all_overloaded = true;
  for (std::size_t input = 0; input < exact.inputs.size(); ++input) {
    all_overloaded = all_overloaded && traffic.inputs[input].load >= exact.inputs[input] * (1 - 1e-9);
  }
  if (all_overloaded) mark_unstable(theory, true);
  return exact.stable_load;
}

void add_paper(Theory& theory, const Fabric& fabric, const Traffic& traffic, const solver::Result& result,
               const Trust& trust) {
  const auto add_figures = [&](const solver::Figures& figures, std::optional<Port> port) {
    const auto add = [&](const char* metric, double value, bool in_range = true) {
      result.exact ? add_exact_paper(theory, metric, value, port)
                   : theory.add(metric, "paper", value, provided(in_range, trust), port);
    };
    add("delay", figures.delay.mean);
    add("delay_variance", figures.delay.variance());
    add("blocking", figures.blocking.mean);
    if (!fabric.stalls) add("occupancy", figures.occupancy);
    if (!fabric.shape.buffer) return;
    add("throughput", figures.throughput);
    add("loss", figures.loss, figures.loss >= 1e-3);
    // Poisson arrivals see time averages.
    if (fabric.overflow_is_full && traffic.arrivals == Arrivals::poisson && (port || traffic.equal_loads())) {
      add("overflow", figures.loss, figures.loss >= 1e-3);
    }
  };
  add_figures(result.overall, {});
  const Trust shown = Trust::unjudged("it repeats the mean and the variance");
  theory.add("delay_second_moment", "paper", result.overall.delay.second, shown);
  theory.add("blocking_second_moment", "paper", result.overall.blocking.second,
             result.exact ? Trust::exact() : Trust::unjudged("no band has been measured"));
  for (Port input = 0; input < result.inputs.size(); ++input) {
    if (traffic.inputs[input].load > 0) add_figures(result.inputs[input], input);
  }
}

void add_refined(Theory& theory, const Fabric& fabric, const Traffic& traffic, double stable_load) {
  if (traffic.arrivals != Arrivals::poisson || !traffic.equal_loads() || fabric.never_blocks()) return;
  const std::optional<solver::MeanDelay> mean = solver::refined_delay(fabric.shape, traffic.mean_load());
  if (!mean || !usable(theory, "The refined model", mean->status)) return;
  const Trust trust = trust_in(fabric, traffic, stable_load, {70, 80, 90});
  add_for_all(theory, fabric, "delay", "refined", mean->delay, trust);
  add_for_all(theory, fabric, "blocking", "refined", mean->blocking, trust);
}

/// The paper's comparison: each input's traffic at a line of rate 1 that it shares with no other.
void add_single_server(Theory& theory, const Fabric& fabric, const std::vector<Mmpp>& arrivals) {
  double flow = 0;
  double packets = 0;
  for (Port input = 0; input < arrivals.size(); ++input) {
    if (analytic::mean_rate(arrivals[input]) == 0) continue;
    const auto queue = analytic::single_server::solve(arrivals[input], 1, fabric.shape.buffer);
    if (queue.status != Status::solved) return;
    if (arrivals.size() > 1) add_exact_paper(theory, "single_server_delay", queue.delay.mean, input);
    flow += queue.throughput;
    packets += queue.throughput * queue.delay.mean;
  }
  add_exact_paper(theory, "single_server_delay", packets / flow);
}

}  // namespace

void predict_unslotted(Theory& theory, const Fabric& fabric, const Traffic& traffic) {
  if (traffic.lengths != Lengths::exponential || !fabric.plain_fifo()) return;
  // Its models take a packet's length and the gap after it to be independent.
  if (traffic.arrivals == Arrivals::constant) return;
  const std::optional<double> stable_load = add_exact_saturation(theory, fabric, traffic);
  const double paper_limit = solver::maximum_throughput(
      fabric.shape, traffic.has_load() ? traffic.packet_rates() : std::vector<double>{});
  theory.add("saturation", "paper", paper_limit,
             fabric.never_blocks() ? Trust::exact() : Trust::unjudged("exact for many ports only"));
  if (traffic.inputs[0].processes.empty()) return;

  const std::vector<Mmpp> arrivals = arrivals_of(traffic);
  const solver::Result paper = solver::solve(fabric.shape, arrivals);
  if (usable(theory, "The paper's model", paper.status)) {
    add_paper(theory, fabric, traffic, paper, trust_in(fabric, traffic, stable_load, {70, 90}));
  } else if (paper.status == Status::unstable) {
    // The paper's model saturates early, so it speaks only where the exact limit does not.
    const std::vector<double> loads = traffic.packet_rates();
    const bool known_stable = stable_load && *std::max_element(loads.begin(), loads.end()) < *stable_load;
    if (!known_stable) mark_unstable(theory, paper.exact);
  }
  if (stable_load) add_refined(theory, fabric, traffic, *stable_load);
  add_single_server(theory, fabric, arrivals);
}

}  // namespace switchbench::testbench::crossbar
