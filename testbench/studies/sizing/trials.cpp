#include "sizing/trials.hpp"

#include <fmt/core.h>

#include "run/archive.hpp"
#include "run/children.hpp"
#include "run/run.hpp"

namespace switchbench::testbench {
namespace {

Trial trial_of(const Result& result) {
  Trial trial;
  for (const Check& check : result.checks) {
    if (check.verdict != Verdict::fail) continue;
    if (!check.comparison) throw std::runtime_error("the check " + check.name + " failed: " + check.detail);
    trial.contradicts_theory = true;
  }
  const Estimate* loss = find_estimate(result.observed->measured, "loss");
  if (loss == nullptr) throw InputError("the traffic offers no packets, so there is no loss to size by");
  trial.slots = static_cast<std::int64_t>(result.observed->window.count());
  trial.packets = loss->samples;
  trial.loss = loss->value;
  trial.half_width = loss->half_width();
  trial.standard_error = loss->standard_error;
  trial.clump = loss->clump;
  trial.unstable = result.verdict == Verdict::unstable;
  trial.steady = result.verdict == Verdict::pass || result.verdict == Verdict::fail;
  for (const Measurement& one : result.observed->measured) {
    const bool stands_out =
        one.port && one.metric == "loss" && one.estimate.interval.least > 1.5 * trial.loss;
    if (!stands_out || one.estimate.value <= trial.worst_loss) continue;
    trial.worst_port = *one.port;
    trial.worst_loss = one.estimate.value;
  }
  return trial;
}

}  // namespace

std::optional<std::vector<Trial>> run_trials(const Question& question, const std::vector<Run>& runs,
                                             const std::function<bool()>& keep_going) {
  std::vector<Trial> trials(runs.size());
  // A run's replications take cores of their own.
  const auto each = static_cast<std::size_t>(runs.front().replications);
  ChildTasks tasks{runs.size(), (usable_cores() + each - 1) / each, {}, {}, keep_going};
  tasks.run = [&](std::size_t index) { return pack(trial_of(simulate(question.plan(runs[index])))); };
  tasks.on_done = [&](std::size_t index, const ChildOutcome& ended) {
    const std::string failure =
        fmt::format("with {} = {}: {}", question.key(), runs[index].buffer, ended.text);
    if (ended.kind == ChildOutcome::Kind::bad_input) throw InputError(failure);
    if (ended.kind == ChildOutcome::Kind::crashed) throw std::runtime_error(failure);
    unpack(ended.text, trials[index]);
    trials[index].least_clump = unmet_clump(question.rare_states, static_cast<double>(trials[index].slots));
  };
  return run_in_children(tasks) ? std::optional(trials) : std::nullopt;
}

}  // namespace switchbench::testbench
