#include "run/run.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>

#include <fmt/core.h>

#include <switchbench/testbench/scoreboard.hpp>

#include "plan/keys.hpp"
#include "run/children.hpp"
#include "scoreboard/assessment.hpp"
#include "scoreboard/bands.hpp"
#include "scoreboard/evidence.hpp"
#include "scoreboard/invariants.hpp"
#include "scoreboard/observation.hpp"
#include "statistics/steady_state.hpp"
#include "toml/words.hpp"
#include "traffic/source_cycles.hpp"

namespace switchbench::testbench {
namespace {

bool predicts(const Theory& theory, const std::string& metric) {
  return std::any_of(theory.predictions.begin(), theory.predictions.end(),
                     [&](const Prediction& prediction) { return prediction.metric == metric; });
}

void add_loads(Theory& theory, const std::string& metric, const Traffic& traffic) {
  theory.add(metric, "exact", traffic.mean_load(), Trust::exact());
  for (Port input = 0; input < traffic.inputs.size(); ++input) {
    theory.add(metric, "exact", traffic.inputs[input].load, Trust::exact(), input);
  }
}

/// A slotted input takes a packet a slot, and what comes faster waits at its source, whatever the buffers.
void check_input_lines(Theory& theory, const Plan& plan) {
  if (!plan.contract.slotted || theory.stability == Stability::unstable) return;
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
  if (theory.stability == Stability::stable) theory.notes.clear();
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
        fmt::format("Output {} is offered {:.4g} packets a slot, and its sink takes {:.4g}.", output,
                    loads[output], capacity));
  }
}

Theory banded_theory(const Design& design, const Plan& plan, const char* kind) {
  Theory theory = design.predict(plan.traffic);
  apply_bands(std::get<std::string>(plan.scenario.resolved().at(kind).data), theory.predictions);
  return theory;
}

/// The theory of `[like]` takes over what the sockets show. The design keeps its own metrics, such as
/// occupancy.
void adopt_likeness(Theory& theory, const Plan& plan) {
  // Its theory is of single cells that follow one another without a gap.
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

/// The design's theory with its bands, and the load that the sources should offer.
Theory consult_theory(const Plan& plan) {
  Theory theory = banded_theory(*plan.design, plan, "fabric.kind");
  if (plan.like) adopt_likeness(theory, plan);
  if (plan.has_slow_sinks()) allow_for_slow_sinks(theory, plan);
  if (theory.predictions.empty() && theory.notes.empty()) {
    theory.notes.emplace_back("There is no queueing theory for this configuration.");
  }
  check_input_lines(theory, plan);
  if (plan.traffic.has_load()) add_loads(theory, "offered_load", plan.traffic);
  return theory;
}

/// What holds for a fabric that is known to be stable: if it drops nothing, it carries what is offered.
void add_carried_load(Theory& theory, const Plan& plan) {
  if (plan.traffic.has_load() && plan.lossless() && !predicts(theory, "throughput")) {
    add_loads(theory, "throughput", plan.traffic);
  }
}

/// An input sees only its own bursts, so it needs a longer window than the whole fabric does.
void spare_unsampled_ports(Theory& theory, const Traffic& traffic, Slots window) {
  std::vector<bool> sampled;
  for (const InputTraffic& input : traffic.inputs) {
    sampled.push_back(static_cast<double>(window.count()) >= slots_for_rare_bursts(input));
  }
  for (Prediction& prediction : theory.predictions) {
    if (prediction.port && !sampled.at(*prediction.port))
      prediction.trust = Trust::unjudged("too few bursts");
  }
}

/// Elaborates the bench in a process of its own, for the refusals that only the models can make.
void require_buildable(const Plan& plan) {
  const ChildOutcome outcome = run_in_child([&] {
    const Bench bench(plan, {});
    return std::string();
  });
  if (outcome.kind == ChildOutcome::Kind::bad_input) throw InputError(outcome.text);
}

Result start_result(const Plan& plan, const Theory& theory) {
  Result result;
  result.scenario = plan.scenario.resolved();
  result.inputs = plan.config.inputs;
  result.predicted = theory.predictions;
  result.notes = plan.notes;
  result.notes.insert(result.notes.end(), theory.notes.begin(), theory.notes.end());
  return result;
}

Standing overloaded(const Plan& plan, const Observation& observed, Ending ending) {
  std::string note =
      ending == Ending::complete
          ? "The load is more than this switch can carry."
          : fmt::format("The queues grow without end: {} packets were waiting when the run stopped.",
                        observed.counts.in_flight);
  const Estimate* carried = find_estimate(observed.measured, "throughput");
  const Estimate* offered = find_estimate(observed.measured, "offered_load");
  if (carried != nullptr && offered != nullptr) {
    note += fmt::format(" It carried a load of {:.4g} of the {:.4g} offered.", carried->value,
                        plan.traffic.has_load() ? plan.traffic.mean_load() : offered->value);
  }
  return {Verdict::unstable, "no steady state", note};
}

Standing standing_of(const Plan& plan, const Bench& bench, const History& history,
                     const Observation& observed, Ending ending, Stability stability) {
  if (ending == Ending::failed)
    return {Verdict::fail, "the run stopped early", "The run stopped at its first failure."};
  if (ending == Ending::interrupted) {
    return {Verdict::inconclusive, "interrupted", "Interrupted: these are the figures so far."};
  }
  // Traffic with a long memory can swamp a stable switch for a while.
  const bool may_be_a_burst = stability == Stability::stable && plan.traffic.time_scale > 100 &&
                              history.length() < window_for_time_scale(plan.traffic.time_scale);
  if (ending == Ending::swamped && may_be_a_burst) {
    return {Verdict::inconclusive, "the run stopped early",
            fmt::format("The backlog reached {} packets, too soon to tell a long burst from overload.",
                        observed.counts.in_flight)};
  }
  if (ending != Ending::complete || stability == Stability::unstable)
    return overloaded(plan, observed, ending);
  if (plan.traffic.is_replay()) {
    if (history.start() < plan.length.warmup.value_or(Slots(0))) {
      return {Verdict::inconclusive, "a replay has no intervals",
              "The trace ended within run.warmup, so these figures are for the whole of it."};
    }
    return {Verdict::pass, "a replay has no intervals",
            "A replay's figures are exact for its trace, and have no intervals.", true};
  }

  const Sampling sampling = bench.sampling();
  return testbench::standing_of(assess(bench.ledger(), history, sampling), sampling,
                                plan.length.slots ? "set run.slots" : "set run.max_slots");
}

Result simulate_and_score(const Plan& plan, const RunOptions& options) {
  Bench bench(plan, options.on_event);
  Theory theory = consult_theory(plan);
  History history(bench.ledger().metrics(), bench.ledger().tallies().histograms());
  Ending ending = measure(plan, bench, history, theory.stability == Stability::unstable, options.progress);

  Observation observed = observe(bench.ledger(), history, bench.sampling());
  const auto keep_going = [&] { return !options.progress || options.progress(1, bench.elapsed()); };
  const bool drained = ending != Ending::failed && ending != Ending::interrupted && bench.drain(keep_going);
  if (!drained && ending == Ending::complete) ending = Ending::interrupted;
  if (bench.fault()) ending = Ending::failed;
  observed.digest = bench.ledger().digest();
  const Standing standing = standing_of(plan, bench, history, observed, ending, theory.stability);
  if (standing.verdict == Verdict::unstable || plan.traffic.arrivals == Arrivals::saturated)
    keep_only_rates(observed);
  if (standing.verdict != Verdict::unstable && standing.doubt.empty()) add_carried_load(theory, plan);
  spare_unsampled_ports(theory, plan.traffic, observed.window);

  Result result = start_result(plan, theory);
  result.checks = check_invariants(bench.ledger(), bench.surroundings(), drained);
  if (bench.ledger().find_metric("total_delay")) {
    for (std::string& note : warn_of_output_queues(observed.measured, plan.expectations))
      result.notes.push_back(std::move(note));
  }
  for (Prediction& ideal : ideal_delays(bench.ledger(), history, observed))
    result.predicted.push_back(std::move(ideal));
  result.observed = std::move(observed);
  score(result, plan.expectations, standing);
  weigh_evidence(result, bench.ledger());
  return result;
}

}  // namespace

Result predict(const Plan& plan) {
  require_buildable(plan);
  Theory theory = consult_theory(plan);
  if (theory.stability == Stability::stable && plan.traffic.has_load() && plan.lossless()) {
    if (predicts(theory, "delay") || predicts(theory, "copy_delay") || predicts(theory, "saturation")) {
      add_carried_load(theory, plan);
    } else {
      theory.notes.emplace_back("Theory does not say whether the switch can carry this load; `run` does.");
    }
  }
  if (!plan.expectations.empty()) theory.notes.emplace_back("Only `run` judges the limits in [expect].");
  Result result = start_result(plan, theory);
  if (theory.stability != Stability::stable) result.verdict = Verdict::unstable;
  return result;
}

Result simulate(const Plan& plan, const RunOptions& options) {
  Result result;
  try {
    result = simulate_and_score(plan, options);
  } catch (const rtl::RtlError& error) {
    result = {plan.scenario.resolved(),
              plan.config.inputs,
              Verdict::fail,
              Observation{},
              {},
              {{"lockstep", Verdict::fail, error.what()}},
              {"The RTL failed while it was being tried out, before the run began."}};
  }
  const auto is_mismatch = [](const Check& check) {
    return check.name == "lockstep" && check.verdict == Verdict::fail;
  };
  const auto blocks = result.scenario.find("fabric.rtl");
  if (std::any_of(result.checks.begin(), result.checks.end(), is_mismatch) &&
      result.scenario.count("fabric.arbiter_policy") == 0 && blocks != result.scenario.end() &&
      to_toml(blocks->second) == R"(["arbiter"])") {
    result.notes.emplace_back(
        "If the arbiter is not meant to be our round robin, set fabric.arbiter_policy = \"own\".");
  }
  return result;
}

}  // namespace switchbench::testbench
