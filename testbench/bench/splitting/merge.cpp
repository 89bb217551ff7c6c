#include "splitting/merge.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace switchbench::testbench {
namespace {

bool far_apart(const Estimate& a, const Estimate& b) {
  return a.interval.least > 3 * b.interval.most || b.interval.least > 3 * a.interval.most;
}

Check check_of(const RareEstimate& rare, const Splitting& splitting, double precision) {
  const std::string name = rare.metric + " by splitting";
  const Estimate& estimate = rare.estimate;
  if (!rare.doubt.empty()) return {name, Verdict::inconclusive, "do not rely on it: " + rare.doubt};
  if (!estimate.none_seen && estimate.half_width() > precision * estimate.value) {
    return {name, Verdict::inconclusive,
            fmt::format("it is known to {:.2g}%, not to the {:.2g}% of run.split_precision",
                        100 * estimate.half_width() / estimate.value, 100 * precision)};
  }
  return {name, Verdict::pass,
          fmt::format("{} independent replications, {} levels, {:.2g} slots", splitting.replications,
                      splitting.levels, splitting.work)};
}

}  // namespace

void merge(const Splitting& splitting, double precision, Sample& sample, Theory& theory) {
  std::vector<Check> checks;
  if (splitting.estimates.empty()) checks.push_back({"splitting", Verdict::inconclusive, splitting.trouble});
  for (RareEstimate rare : splitting.estimates) {
    const Estimate* unsplit = find_estimate(sample.observed.measured, rare.metric);
    if (rare.doubt.empty() && unsplit != nullptr && sample.run_status.doubt.empty() &&
        far_apart(*unsplit, rare.estimate))
      rare.doubt = fmt::format("the plain run measured {:.3g}", unsplit->value);
    checks.push_back(check_of(rare, splitting, precision));
    Measurement measurement{rare.metric, {}, rare.estimate};
    if (!rare.doubt.empty()) {
      measurement.estimate.interval = {0, 1};
      for (Prediction& prediction : theory.predictions) {
        if (prediction.metric == rare.metric && !prediction.port)
          prediction.trust = Trust::unjudged(rare.doubt);
      }
    }
    std::vector<Measurement>& measured = sample.observed.measured;
    const auto plain = std::find_if(measured.begin(), measured.end(), [&](const Measurement& one) {
      return one.metric == rare.metric && !one.port;
    });
    (plain != measured.end() ? *plain : measured.emplace_back()) = measurement;
  }
  for (const Check& check : checks) {
    sample.checks.push_back(check);
    if (check.verdict == Verdict::pass || sample.run_status.verdict != Verdict::pass) continue;
    sample.run_status.verdict = Verdict::inconclusive;
    sample.run_status.note =
        "Inconclusive: splitting did not settle. A larger run.split_slots lets it go on.";
  }
}

}  // namespace switchbench::testbench
