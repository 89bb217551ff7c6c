#include "run/run.hpp"

#include <algorithm>

#include "links/theory.hpp"
#include "run/archive.hpp"
#include "run/children.hpp"
#include "run/consult.hpp"
#include "run/replications.hpp"
#include "splitting/merge.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

/// Elaborates the bench in a child process, to raise the errors that only the models can detect.
void require_buildable(const Plan& plan) {
  const ChildOutcome outcome = run_in_child([&] {
    const Bench bench(plan, {});
    return plan.links ? pack(plan.links->core_pipeline) : std::string();
  });
  if (outcome.kind == ChildOutcome::Kind::bad_input) throw InputError(outcome.text);
  if (plan.links) unpack(outcome.returned(), plan.links->core_pipeline);
  if (plan.splitting) require_splittable(plan);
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

/// Warns that the core is too slow for its lines, unless theory already has. Theory knows neither a trace's
/// packet sizes nor how long a burst lasts.
void warn_of_slow_core(const Plan& plan, const Observation& observed, std::vector<std::string>& notes) {
  const Estimate* capacity = find_estimate(observed.measured, "core_capacity");
  const Estimate* loss = find_estimate(observed.measured, "input_loss");
  const bool lost = loss != nullptr && loss->value > 0;
  if (capacity == nullptr || capacity->value >= (lost ? 1 : tolerable_capacity)) return;
  const std::string warning = slow_core_warning(capacity->value, plan.traffic.framing);
  const auto is_said = [&](const std::string& note) {
    return note.rfind(warning.substr(0, warning.find('.')), 0) == 0;
  };
  if (std::none_of(notes.begin(), notes.end(), is_said)) notes.push_back(warning);
}

/// A design may break the laws of `[like]` and still be close to that model.
void advise_on_likeness(Result& result) {
  const auto is_broken_law = [](const Check& check) {
    return check.verdict == Verdict::fail && (check.name == "service" || check.name == "fairness");
  };
  if (std::none_of(result.checks.begin(), result.checks.end(), is_broken_law)) return;
  result.notes.emplace_back(
      "This is not the architecture that [like] names. To ask only how close its figures are, set like.laws "
      "= "
      "false and like.within. For RTL that rests between packets, like.gap allows the idle cycles.");
}

Result score_sample(const Plan& plan, Theory theory, Sample sample) {
  if (sample.run_status.verdict != Verdict::unstable && sample.run_status.doubt.empty())
    add_carried_load(theory, plan);
  exempt_unsampled_ports(theory, plan.traffic, sample.observed.window);
  if (!plan.splitting) exempt_unsampled_loss(theory, plan.traffic, sample.observed.window);
  Result result = start_result(plan, theory);
  result.scenario = std::move(sample.scenario);
  result.checks = std::move(sample.checks);
  result.evidence = std::move(sample.evidence);
  result.predicted.insert(result.predicted.end(), sample.ideal.begin(), sample.ideal.end());
  if (sample.hands_over) {
    for (std::string& note : warn_of_output_queues(sample.observed.measured, plan.expectations))
      result.notes.push_back(std::move(note));
  }
  warn_of_slow_core(plan, sample.observed, result.notes);
  result.observed = std::move(sample.observed);
  score(result, plan.expectations, sample.run_status);
  if (sample.pairing)
    compare_with_twin(result, *sample.pairing, plan.like->within, sample.run_status, plan.contract.slotted);
  if (plan.like) advise_on_likeness(result);
  warn_of_starved_inputs(result, plan.traffic.arrivals == Arrivals::saturated, plan.traffic.mean_beats);
  return result;
}

/// A run in this process.
struct LocalRun {
  LocalRun(const Plan& given, const EventObserver& on_event)
      : plan(given), twin(given), bench(given, on_event) {}

  Sample sample(Stability stability, const Progress& progress) {
    History history(bench.ledger().metrics(), bench.ledger().histograms(),
                    bench.ledger().instruments().cells_sent);
    return take_sample(plan, bench, twin, history, stability, progress);
  }

  const Plan& plan;
  Twin twin;  // It forks, so it must come before the bench elaborates.
  Bench bench;
};

Result simulate_and_score(const Plan& plan, const RunOptions& options) {
  const bool pooled = plan.length.replications > 1;
  if (!pooled && !plan.splitting) {
    LocalRun run(plan, options.on_event);
    const Theory theory = consult_theory(plan);
    return score_sample(plan, theory, run.sample(theory.stability, options.progress));
  }
  if (pooled && options.on_event)
    plan.scenario.reject("run.replications", "a baseline follows one run cycle by cycle; remove the key");

  // Everything that forks must be done before this process elaborates.
  require_buildable(plan);
  Theory theory = consult_theory(plan);
  const std::size_t jobs = options.jobs.value_or(usable_cores());
  std::optional<Splitting> splitting;
  if (plan.splitting && theory.stability != Stability::unstable) {
    SplittingOptions effort{plan.splitting->precision, plan.splitting->most_work};
    effort.jobs = jobs;
    effort.progress = options.progress;
    splitting = split(plan, effort);
  }
  std::optional<LocalRun> run;
  Sample sample =
      !pooled ? run.emplace(plan, options.on_event).sample(theory.stability, options.progress)
              : pool_replications(plan, options.replicate_elsewhere
                                            ? options.replicate_elsewhere()
                                            : replicate_here(plan, theory.stability, jobs, options.progress));
  if (splitting) merge(*splitting, plan.splitting->precision, sample, theory);
  return score_sample(plan, std::move(theory), std::move(sample));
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
