// Manjunath and Sikdar, "Variable Length Packet Switches: Delay Analysis of Crossbar Switches under Poisson
// and Self Similar Traffic": each input is a single-server queue whose service is the time at its head.

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include <switchbench/analytic/crossbar.hpp>

#include "core/fixed_point.hpp"
#include "core/reject.hpp"
#include "core/roots.hpp"
#include "crossbar/head_time.hpp"

namespace switchbench::analytic::crossbar {
namespace {

struct Traffic {
  Traffic(const std::vector<Mmpp>& arrivals, std::size_t inputs) {
    if (arrivals.size() != 1 && arrivals.size() != inputs) {
      reject("there are ", arrivals.size(), " arrival processes but ", inputs, " inputs");
    }
    for (const Mmpp& process : arrivals) loads.push_back(mean_rate(process));
    loads.resize(inputs, double{loads.front()});
    for (std::size_t i = 0; i < inputs; ++i) processes.push_back(&arrivals[i % arrivals.size()]);
  }

  std::vector<const Mmpp*> processes;
  Vector loads;
};

Result failure(Status status, std::size_t inputs) {
  return {status, false, {}, std::vector<Figures>(inputs)};
}

// Eq. 8, and Takacs's second moment.
single_server::Result pollaczek_khinchine(double load, const HeadMoments& head) {
  const double idle = 1.0 - load * head.total.mean;
  const double wait = load * head.total.second / (2.0 * idle);
  const Moments delay = single_server::add_independent(
      {wait, 2.0 * wait * wait + load * head.total_third / (3.0 * idle)}, head.total);
  return {Status::solved, delay, load, 0.0, load * delay.mean};
}

single_server::Result solve_input(const Mmpp& process, const HeadTimes& heads, const Vector& mix,
                                  std::optional<std::size_t> buffer) {
  if (!buffer) {
    const double load = mean_rate(process);
    const HeadMoments head = heads.moments(mix);
    if (load * head.total.mean >= full_utilisation) return single_server::failure(Status::unstable);
    if (process.rates.size() == 1) return pollaczek_khinchine(load, head);
  }
  const std::optional<single_server::Stages> service = heads.stages(mix);
  if (!service) return single_server::failure(Status::too_large);
  return single_server::solve_staged(single_server::as_arrivals(process), *service, buffer);
}

Result solve_inputs(const Layout& layout, const Traffic& traffic, const HeadTimes& heads,
                    std::optional<std::size_t> buffer) {
  std::map<std::tuple<Vector, Vector, std::vector<Vector>>, Figures> known;
  Result result;
  for (std::size_t i = 0; i < layout.inputs; ++i) {
    const Mmpp& process = *traffic.processes[i];
    const Vector mix = heads.mix(i);
    const auto [entry, is_new] = known.try_emplace({mix, process.rates, process.generator});
    if (is_new) {
      const single_server::Result queue = solve_input(process, heads, mix, buffer);
      if (queue.status != Status::solved) return failure(queue.status, layout.inputs);
      entry->second = {heads.moments(mix).blocking, queue.delay, queue.throughput, queue.loss,
                       queue.occupancy};
    }
    result.inputs.push_back(entry->second);
  }
  return result;
}

Vector throughputs(const Result& result) {
  Vector flows;
  for (const Figures& input : result.inputs) flows.push_back(input.throughput);
  return flows;
}

Vector scaled(Vector values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

// By how much the loads can be multiplied before an input's head or an output's line is always busy.
double stable_multiple(const Layout& layout, const Vector& loads) {
  const auto overload = [&](double multiple) {
    const HeadTimes heads = HeadTimes::carrying(layout, scaled(loads, multiple));
    double busiest = 0.0;
    for (std::size_t i = 0; i < layout.inputs; ++i) {
      busiest = std::max(busiest, multiple * loads[i] * heads.moments(heads.mix(i)).total.mean);
    }
    return busiest - 1.0;
  };
  const double line = layout.busiest_line(loads);
  if (line == 0.0) return HUGE_VAL;
  return overload(1.0 / line) <= 0.0 ? 1.0 / line : bracketed_root(overload, 0.0, 1.0 / line, 36);
}

// Lost packets contend for no output, so the heads at the outputs are a fixed point.
Result solve_with_loss(const Layout& layout, const Traffic& traffic, std::size_t buffer) {
  const Vector flows = scaled(traffic.loads, std::min(1.0, stable_multiple(layout, traffic.loads)));
  Result result;
  const auto implied_heads = [&](const Vector& heads) {
    const HeadTimes times = HeadTimes::holding(layout, heads);
    result = solve_inputs(layout, traffic, times, buffer);
    // A failure passes for a fixed point, which ends the search with its status.
    return result.status == Status::solved ? times.heads_for(throughputs(result)) : heads;
  };
  const bool found =
      find_fixed_point(implied_heads, HeadTimes::carrying(layout, flows).heads_for(flows), 1e-9);
  return found ? result : failure(Status::not_converged, layout.inputs);
}

Figures average(const std::vector<Figures>& inputs, const Vector& loads) {
  const auto count = static_cast<double>(inputs.size());
  const double offered = std::accumulate(loads.begin(), loads.end(), 0.0);
  Figures overall;
  for (const Figures& input : inputs) {
    overall.throughput += input.throughput / count;
    overall.occupancy += input.occupancy / count;
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const double share = (offered > 0.0 ? inputs[i].throughput / overall.throughput : 1.0) / count;
    add_share(overall.blocking, share, inputs[i].blocking);
    add_share(overall.delay, share, inputs[i].delay);
    if (offered > 0.0) overall.loss += inputs[i].loss * loads[i] / offered;
  }
  return overall;
}

}  // namespace

Result solve(const Switch& fabric, const std::vector<Mmpp>& arrivals) {
  const Layout layout(fabric);
  const Traffic traffic(arrivals, layout.inputs);
  Result result =
      fabric.buffer ? solve_with_loss(layout, traffic, *fabric.buffer)
                    : solve_inputs(layout, traffic, HeadTimes::carrying(layout, traffic.loads), std::nullopt);
  if (result.status == Status::solved && layout.links > 1 &&
      layout.busiest_line(throughputs(result)) >= full_utilisation) {
    result = failure(Status::unstable, layout.inputs);
  }
  if (result.status == Status::solved) result.overall = average(result.inputs, traffic.loads);
  result.exact = layout.links == layout.inputs;
  return result;
}

Result solve(const Switch& fabric, double load) {
  validate_load(load);
  return solve(fabric, std::vector<Mmpp>{poisson_process(load)});
}

double maximum_throughput(const Switch& fabric, const std::vector<double>& proportions) {
  const Layout layout(fabric);
  const Vector pattern = proportions.empty() ? Vector(layout.inputs, 1.0) : proportions;
  if (pattern.size() != layout.inputs) {
    reject("there are ", pattern.size(), " loads but ", layout.inputs, " inputs");
  }
  std::for_each(pattern.begin(), pattern.end(), validate_load);
  const double mean =
      std::accumulate(pattern.begin(), pattern.end(), 0.0) / static_cast<double>(layout.inputs);
  if (mean == 0.0) reject("the loads are all zero, so they have no proportions");
  return mean * stable_multiple(layout, pattern);
}

}  // namespace switchbench::analytic::crossbar
