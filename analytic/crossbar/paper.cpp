// Manjunath and Sikdar, "Variable Length Packet Switches: Delay Analysis of Crossbar Switches under Poisson
// and Self Similar Traffic": each input is a single-server queue whose service is the time at its head.

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include <switchbench/analytic/crossbar.hpp>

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

// Every input's queue, when the outputs are contended by the flows `carried`.
Result solve_inputs(const Layout& layout, const Traffic& traffic, const Vector& carried,
                    std::optional<std::size_t> buffer) {
  const HeadTimes heads(layout, carried);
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
    const HeadTimes heads(layout, scaled(loads, multiple));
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

// Lost packets contend for no output, so the carried flows are a fixed point. More flow means more loss,
// steeply so at a nearly full output, where plain iteration would swing. Conjugate directions, each followed
// until the gap no longer points along it, do not; with alike inputs the first one is enough.
Result solve_with_loss(const Layout& layout, const Traffic& traffic, std::size_t buffer) {
  Vector carried = scaled(traffic.loads, std::min(1.0, stable_multiple(layout, traffic.loads)));
  Vector direction(layout.inputs);
  Vector reached;  // The flows that `result` was solved for.
  Result result;
  const auto gap_at = [&](double step) {
    Vector flows = carried;
    for (std::size_t i = 0; i < flows.size(); ++i) flows[i] = std::max(0.0, flows[i] + step * direction[i]);
    if (flows != reached && result.status == Status::solved)
      result = solve_inputs(layout, traffic, flows, buffer);
    reached = flows;
    Vector gap(layout.inputs);
    if (result.status != Status::solved) return gap;
    for (std::size_t i = 0; i < gap.size(); ++i) gap[i] = result.inputs[i].throughput - flows[i];
    return gap;
  };

  Vector gap = direction = gap_at(0.0);
  for (int round = 0; dot(gap, gap) > 1e-16 * dot(carried, carried); ++round) {
    if (round == 200) return failure(Status::not_converged, layout.inputs);
    const double at_start = dot(gap, direction);
    const auto along = [&](double step) { return step == 0.0 ? at_start : dot(gap_at(step), direction); };
    const Vector next = gap_at(along(1.0) >= 0.0 ? 1.0 : bracketed_root(along, 0.0, 1.0, 24));
    carried = reached;
    const double kept = std::max(0.0, (dot(next, next) - dot(next, gap)) / dot(gap, gap));
    gap = next;
    for (std::size_t i = 0; i < gap.size(); ++i) direction[i] = gap[i] + kept * direction[i];
    if (dot(gap, direction) <= 0.0) direction = gap;
  }
  return result;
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
  Result result = fabric.buffer ? solve_with_loss(layout, traffic, *fabric.buffer)
                                : solve_inputs(layout, traffic, traffic.loads, std::nullopt);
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
