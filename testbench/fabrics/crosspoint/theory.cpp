#include "crosspoint/theory.hpp"

#include <algorithm>

#include <switchbench/analytic/crosspoint.hpp>

#include "common/configuration.hpp"
#include "common/predictions.hpp"
#include "common/validity.hpp"
#include "output_buffered/output_queues.hpp"

namespace switchbench::testbench::crosspoint {
namespace {

namespace solver = analytic::crosspoint;
using Scheduler = models::CrosspointConfig::Scheduler;

/// With room for every cell, an output's crosspoints together are one queue that never idles. Its length
/// and mean delay do not depend on the order of service.
void add_unlimited(Theory& theory, const models::CrosspointConfig& config, const Traffic& traffic) {
  const auto queues = output_buffered::solve_outputs(theory, traffic, {});
  if (!queues) return;
  queues->add(theory, "delay", queues->mean_delay);
  queues->add(theory, "occupancy", queues->packets / (queues->outputs * config.inputs));
  if (config.scheduler == Scheduler::oldest_cell) add_delay_spread(theory, *queues);
}

void add_result(Theory& theory, const char* model, const solver::Result& result, const Trust& of_throughput,
                const Trust& of_the_rest) {
  theory.add("throughput", model, result.throughput, of_throughput);
  theory.add("loss", model, result.loss, of_the_rest);
  theory.add("delay", model, result.mean_delay, of_the_rest);
  theory.add("occupancy", model, result.mean_occupancy, of_the_rest);
}

void add_one_cell(Theory& theory, const solver::Switch& fabric) {
  const solver::Result exact = solver::solve_one_cell(fabric.ports, fabric.load);
  if (!usable(theory, "The exact model", exact.status)) return;
  for (const char* model : {"exact", "paper"})
    add_result(theory, model, exact, Trust::exact(), Trust::exact());
}

/// The states that a sweep of the chain visits. It counts states rather than seconds, so that a scenario has
/// the same predictions on every machine.
double sweep_cost(const solver::Switch& fabric) {
  const auto ports = static_cast<double>(fabric.ports);
  return ports * (static_cast<double>(fabric.buffer) + 1 + ports / 8);
}

void add_chain(Theory& theory, const solver::Switch& fabric) {
  const double bursts_held = static_cast<double>(fabric.buffer) / fabric.burst;
  const bool converges_slowly = fabric.load > 0.95 && bursts_held > 16;
  if (sweep_cost(fabric) > (converges_slowly ? 5e3 : 4e4)) {
    theory.notes.emplace_back(
        "The paper's chain is left out: at this size and depth it takes seconds to solve.");
    return;
  }
  const solver::Result chain = solve(fabric);
  if (!usable(theory, "The paper's chain", chain.status)) return;
  const bool shallow = bursts_held <= 2 && chain.loss >= 0.02;
  const bool covered = between(static_cast<double>(fabric.ports), 2, 32) && fabric.load >= 0.5 &&
                       fabric.burst <= 32 && between(static_cast<double>(fabric.buffer), 1, 64);
  add_result(theory, "paper", chain, calibrated("up to 8 bursts", covered && bursts_held <= 8),
             calibrated("shallow buffers", covered && shallow));
  if (!shallow)
    theory.notes.emplace_back(
        "The paper's chain gives too little loss where the loss is small or the buffers deep; "
        "run.method = \"splitting\" measures it.");
}

void add_small_losses(Theory& theory, const solver::Switch& fabric) {
  const solver::Result refined = solver::solve_refined(fabric.ports, fabric.buffer, fabric.load);
  if (refined.status == analytic::Status::solved)
    add_result(theory, "refined", refined, uncalibrated(), uncalibrated());
}

void add_paper(Theory& theory, const models::CrosspointConfig& config, const Traffic& traffic) {
  const bool in_bursts = traffic.arrivals == Arrivals::bursty;
  if (!output_buffered::is_uniform_and_square(traffic)) {
    return;
  }
  const double burst = in_bursts ? traffic.inputs.front().burst : 1;
  const auto same_burst = [&](const InputTraffic& input) { return input.burst == burst; };
  if (in_bursts && !std::all_of(traffic.inputs.begin(), traffic.inputs.end(), same_burst)) return;

  const solver::Switch fabric{config.outputs, *config.buffer, traffic.mean_load(), burst};
  if (fabric.buffer == 1 && burst == 1) {
    add_one_cell(theory, fabric);
  } else if (config.scheduler == Scheduler::random) {
    if (burst == 1) add_small_losses(theory, fabric);
    add_chain(theory, fabric);
  } else {
    theory.notes.emplace_back("The paper's chain is for the random scheduler only.");
  }
}

/// An output's crosspoints are the input queues of a crossbar with that one output. While they are seldom
/// full, the unlimited queue is closer.
analytic::bursts::Figures sharing_an_output(const Traffic& traffic, std::uint32_t buffer) {
  namespace bursts = analytic::bursts;
  const auto groups = output_buffered::feeds_by_output(traffic);
  bursts::Figures all;
  if (groups.size() > 8) return {analytic::Status::too_large};
  for (const auto& [outputs, feeds] : groups) {
    std::vector<bursts::Input> flows;
    for (const bursts::Feed& feed : feeds)
      flows.insert(flows.end(), feed.inputs, {feed.rate * feed.share, feed.burst});
    bursts::Figures one = bursts::fifo_crossbar(flows, buffer);
    if (one.status != analytic::Status::solved) return one;
    if (one.loss < 1e-3) {
      const bursts::Queue unlimited =
          bursts::output_queue(feeds, {1, 1, {}, 1.0 / static_cast<double>(groups.size())});
      if (unlimited.status == analytic::Status::solved) one.mean_delay = unlimited.mean_delay;
    }
    all.throughput += outputs * one.throughput;
    all.mean_delay += outputs * one.throughput * one.mean_delay;
  }
  all.mean_delay /= all.throughput;
  return all;
}

}  // namespace

Theory predict(const models::CrosspointConfig& config, const Traffic& traffic) {
  Theory theory;
  const output_buffered::Service lines{1, 1, {}, never_drops(config)};
  check_capacity(theory, traffic, lines);
  if (!config.buffer) {
    add_saturation(theory, traffic, lines);
    if (theory.stability == Stability::stable) add_unlimited(theory, config, traffic);
    return theory;
  }
  if (lines.lossless || !is_on_off(traffic)) return theory;
  add_paper(theory, config, traffic);
  if (!has_close_delay(theory))
    add_refined(theory, traffic, sharing_an_output(traffic, *config.buffer), true);
  return theory;
}

}  // namespace switchbench::testbench::crosspoint
