#include "run/sample.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "scoreboard/assessment.hpp"
#include "scoreboard/evidence.hpp"
#include "statistics/steady_state.hpp"

namespace switchbench::testbench {
namespace {

RunStatus overloaded(const Plan& plan, const Observation& observed, Ending ending) {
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

RunStatus status_at(Ending ending, const Plan& plan, const Bench& bench, const History& history,
                    const Observation& observed, Stability stability) {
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

  return status_of(plan, bench, history);
}

}  // namespace

RunStatus status_of(const Plan& plan, const Bench& bench, const History& history) {
  const Sampling sampling = bench.sampling();
  return status_of(assess(bench.ledger(), history, sampling), sampling,
                   plan.length.slots ? "set run.slots" : "set run.max_slots");
}

void read_window(Sample& sample, const Plan& plan, const Bench& bench, const History& history) {
  if (sample.run_status.verdict == Verdict::unstable || plan.traffic.arrivals == Arrivals::saturated)
    keep_only_rates(sample.observed);
  sample.scenario = plan.scenario.resolved();
  sample.ideal = ideal_delays(bench.ledger(), history, sample.observed);
}

Sample take_sample(const Plan& plan, Bench& bench, Twin& twin, History& history, Stability stability,
                   const Progress& progress) {
  twin.follow(history);
  Ending ending = measure(plan, bench, history, stability == Stability::unstable, progress);
  Sample sample;
  sample.observed = observe(bench.ledger(), history, bench.sampling());
  if (ending == Ending::complete || ending == Ending::diverged)
    sample.pairing = twin.finish(bench, history, sample.observed.counts.offered, progress);

  const auto keep_going = [&] { return !progress || progress(1, bench.elapsed()); };
  const bool drained = ending != Ending::failed && ending != Ending::interrupted && bench.drain(keep_going);
  if (!drained && ending == Ending::complete) ending = Ending::interrupted;
  if (bench.fault()) ending = Ending::failed;
  sample.observed.digest = bench.ledger().digest();
  sample.run_status = status_at(ending, plan, bench, history, sample.observed, stability);
  read_window(sample, plan, bench, history);
  sample.checks = check_invariants(bench.ledger(), bench.environment(), drained);
  sample.evidence = evidence_of_laws(bench.ledger());
  sample.hands_over = bench.ledger().find_metric("total_delay").has_value();
  sample.complete = ending == Ending::complete && stability != Stability::unstable &&
                    std::none_of(sample.checks.begin(), sample.checks.end(),
                                 [](const Check& check) { return check.verdict == Verdict::fail; });
  return sample;
}

}  // namespace switchbench::testbench
