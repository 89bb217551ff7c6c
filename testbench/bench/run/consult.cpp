#include "run/consult.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "links/theory.hpp"
#include "plan/keys.hpp"
#include "scoreboard/bands.hpp"
#include "traffic/source_cycles.hpp"

namespace switchbench::testbench {
namespace {

/// A run of random flows may miss the few large ones that carry much of their load.
bool has_known_load(const Traffic& traffic) { return traffic.has_load() && !traffic.has_random_flows(); }

void add_loads(Theory& theory, const std::string& metric, const Traffic& traffic) {
  theory.add(metric, "exact", traffic.mean_load(), Trust::exact());
  for (Port input = 0; input < traffic.inputs.size(); ++input) {
    theory.add(metric, "exact", traffic.inputs[input].load, Trust::exact(), input);
  }
}

/// A slotted input takes a packet a slot, and what comes faster waits at its source, whatever the buffers.
void check_input_lines(Theory& theory, const Plan& plan) {
  if (!plan.contract.slotted || plan.config.lines || theory.stability == Stability::unstable) return;
  for (Port input = 0; input < plan.config.inputs; ++input) {
    const InputTraffic& traffic = plan.traffic.inputs[input];
    if (traffic.processes.empty() || traffic.packet_rate < 1 - 1e-9) continue;
    theory.stability = Stability::unstable;
    return theory.notes.push_back(fmt::format(
        "Input {} is offered a packet a slot at random times, so its source's queue has no steady state.",
        input));
  }
}

/// The designs' theory is for outputs that are never held back. An overload stays one, and a sink can add
/// another.
void allow_for_slow_sinks(Theory& theory, const Plan& plan) {
  theory.predictions.clear();
  const auto is_of_queues = [](const std::string& note) { return note.rfind("Warning", 0) != 0; };
  if (theory.stability == Stability::stable)
    theory.notes.erase(std::remove_if(theory.notes.begin(), theory.notes.end(), is_of_queues),
                       theory.notes.end());
  theory.notes.emplace_back("There is no queueing theory for outputs that are held back.");
  // A copy network's copies leave by any output.
  if (!plan.traffic.has_load() || !plan.lossless() || plan.contract.packed_outputs || !plan.contract.slotted)
    return;
  const std::vector<double> loads = plan.traffic.output_loads();
  for (Port output = 0; output < loads.size(); ++output) {
    const double capacity = plan.sink_ready[output] * plan.contract.copies_per_slot;
    if (plan.sink_ready[output] == 1 || loads[output] < capacity * (1 - 1e-9)) continue;
    theory.stability = Stability::unstable;
    return theory.notes.push_back(
        fmt::format("Output {} is offered a load of {:.4g}, and its sink takes {:.4g}.", output,
                    loads[output], capacity));
  }
}

/// Queues that take every packet never push back, so a saturated source's window is all that limits them.
void warn_of_closed_loop(Theory& theory, const Plan& plan) {
  const std::vector<analytic::Architecture> stages = plan.design->architecture();
  if (plan.traffic.arrivals != Arrivals::saturated || stages.size() != 1 || stages[0].buffer ||
      stages[0].queues != analytic::Architecture::Queues::output)
    return;
  theory.notes.emplace_back(
      "Warning: this throughput is too low. A saturated source keeps only about 256 packets in the switch, "
      "so an "
      "output sometimes runs empty. These unlimited queues carry any load that their outputs can.");
}

Theory banded_theory(const Design& design, const Plan& plan, const char* kind) {
  Theory theory = predict_in_use(design, plan.config, plan.links.get(), plan.traffic);
  apply_bands(std::get<std::string>(plan.scenario.resolved().at(kind).data), theory.predictions);
  return theory;
}

/// With `[like]`, that architecture's theory predicts what the sockets show. The design's own theory keeps
/// its other metrics, such as occupancy.
void adopt_likeness(Theory& theory, const Plan& plan) {
  // That theory assumes single cells, with no gap between them.
  if (plan.traffic.mean_beats != 1 || plan.like->gap != Cycles(0)) return;
  Theory like = banded_theory(*plan.like->design, plan, "like.kind");
  std::vector<std::string> shown = common_metrics();
  shown.emplace_back("saturation");
  const auto at_sockets = [&](const Prediction& one) {
    return std::count(shown.begin(), shown.end(), one.metric) != 0;
  };
  like.predictions.erase(
      std::remove_if(like.predictions.begin(), like.predictions.end(), std::not_fn(at_sockets)),
      like.predictions.end());
  std::remove_copy_if(theory.predictions.begin(), theory.predictions.end(),
                      std::back_inserter(like.predictions), at_sockets);
  like.stability = std::max(like.stability, theory.stability);
  theory = std::move(like);
}

}  // namespace

bool predicts(const Theory& theory, const std::string& metric) {
  return std::any_of(theory.predictions.begin(), theory.predictions.end(),
                     [&](const Prediction& prediction) { return prediction.metric == metric; });
}

Theory consult_theory(const Plan& plan) {
  Theory theory = banded_theory(*plan.design, plan, "fabric.kind");
  if (plan.like && plan.like->has_laws) adopt_likeness(theory, plan);
  if (plan.has_slow_sinks()) allow_for_slow_sinks(theory, plan);
  if (theory.predictions.empty() && theory.notes.empty()) {
    theory.notes.emplace_back("There is no queueing theory for this configuration.");
  }
  check_input_lines(theory, plan);
  warn_of_closed_loop(theory, plan);
  if (has_known_load(plan.traffic)) add_loads(theory, "offered_load", plan.traffic);
  return theory;
}

void add_carried_load(Theory& theory, const Plan& plan) {
  if (has_known_load(plan.traffic) && plan.lossless() && !predicts(theory, "throughput")) {
    add_loads(theory, "throughput", plan.traffic);
  }
}

void exempt_unsampled_loss(Theory& theory, const Traffic& traffic, Slots window) {
  const auto slots = static_cast<double>(window.count());
  const std::vector<double> rates = traffic.packet_rates();
  const double episode =
      unmet_clump(rare_groups(traffic), slots) / (slots * std::accumulate(rates.begin(), rates.end(), 0.0));
  for (Prediction& prediction : theory.predictions) {
    const bool is_tail = prediction.metric == "loss" || prediction.metric == "overflow";
    if (is_tail && episode > prediction.value / 100)
      prediction.trust = Trust::unjudged("too few of the rare bursts");
  }
}

void exempt_unsampled_ports(Theory& theory, const Traffic& traffic, Slots window) {
  std::vector<bool> sampled;
  for (const InputTraffic& input : traffic.inputs) {
    sampled.push_back(static_cast<double>(window.count()) >= slots_for_rare_bursts(input));
  }
  for (Prediction& prediction : theory.predictions) {
    if (prediction.port && !sampled.at(*prediction.port))
      prediction.trust = Trust::unjudged("too few bursts");
  }
}

}  // namespace switchbench::testbench
