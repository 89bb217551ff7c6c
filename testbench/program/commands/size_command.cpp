#include <fmt/core.h>

#include "commands/common.hpp"
#include "commands/number_option.hpp"
#include "commands/terminal.hpp"
#include "files/output_file.hpp"
#include "plan/plan.hpp"
#include "scoreboard/exit_status.hpp"
#include "sizing/answer.hpp"
#include "sizing/by_replay.hpp"
#include "sizing/by_splitting.hpp"
#include "sizing/headroom.hpp"
#include "splitting/splitting.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::int64_t default_port_slots = 1'000'000'000;
constexpr std::int64_t least_periods = 1024;  // 32 runs of 32
constexpr std::int64_t most_slots = 1'000'000'000'000;

Answer answer_to(const Question& question, std::optional<std::int64_t> max_slots,
                 const Invocation& invocation) {
  const InterruptGuard guard;
  const TheoryAnswer theory = size_by_theory(question, [] { return !InterruptGuard::interrupted(); });
  if (!question.replay || invocation.has("--theory")) show(invocation, to_text(theory));
  const Findings none{question.target, false, 1, {}};
  if (invocation.has("--theory")) return conclude(question, theory, none);

  // An exact model needs only a check.
  const bool exact = theory.bracket.buffer && theory.loss.trust.kind == Trust::Kind::exact;
  ProgressBar bar;
  const Effort effort{max_slots.value_or(std::max(default_port_slots / question.ports / (exact ? 8 : 1),
                                                  least_periods * question.period)),
                      [&](double spent, const std::string& label) {
                        bar.update(spent, label);
                        return !InterruptGuard::interrupted();
                      }};
  Findings findings = none;
  std::string unmeasured;
  const std::int64_t split_slots = max_slots.value_or(default_split_slots(question.ports) / (exact ? 8 : 1));
  bool splits = !question.replay && slots_to_decide(question) > static_cast<double>(effort.max_slots);
  if (splits) {
    try {
      findings = size_by_splitting(question, theory, {split_slots, effort.keep_going});
    } catch (const Unsplittable& error) {
      splits = false;
      if (slots_to_measure(question) > static_cast<double>(effort.max_slots)) unmeasured = error.obstacle;
    }
  }
  if (question.replay) {
    findings = size_by_replay(question, effort);
  } else if (!splits && unmeasured.empty()) {
    findings = size_by_simulation(question, theory, effort);
  }
  Answer answer = conclude(question, theory, findings);
  if (!unmeasured.empty()) {
    answer.notes.push_back(fmt::format(
        "Not simulated: plain runs would take --max-slots {:.1e} or more, and they cannot be split: {}.",
        1.05 * slots_to_measure(question), unmeasured));
  } else if (InterruptGuard::interrupted()) {
    answer.notes.emplace_back("Interrupted: this is the answer so far.");
    answer.verdict = Verdict::inconclusive;
  } else if (!answer.bracket.certain() && answer.verdict != Verdict::unstable && !question.replay &&
             !(splits && answer.basis == "simulation")) {
    answer.notes.push_back(fmt::format("A --max-slots above {:.2g} allows longer runs.",
                                       static_cast<double>(splits ? split_slots : effort.max_slots)));
  }
  return answer;
}

int size_for_headroom(const Invocation& invocation) {
  for (const std::string option : {"--loss", "--theory", "--max-slots"}) {
    if (invocation.has(option))
      throw InputError(option + " is for sizing a buffer, and --headroom sizes something else");
  }
  const Scenario scenario = scenario_from(invocation);
  require_outputs(invocation, {"--json"}, files_of(scenario, invocation.kinds));
  const HeadroomAnswer answer = size_headroom(scenario, invocation.kinds);
  show(invocation, to_text(answer));
  if (const std::optional<std::string> file = invocation.one("--json")) write_file(*file, to_json(answer));
  return answer.is_shown() ? exit_pass : exit_fail;
}

int do_size(const Invocation& invocation) {
  if (invocation.has("--headroom")) return size_for_headroom(invocation);
  if (!invocation.has("--loss"))
    throw InputError(
        "--loss is required, unless --headroom is given: a share such as 1e-6, or 0 for an incast or a "
        "trace");
  const double loss = *number_option<double>(invocation, "--loss", {0, 0.99});
  if (loss != 0 && loss < 1e-15)
    throw InputError("--loss: the least target is 1e-15, or 0 for traffic that is not random");
  const auto max_slots = number_option<std::int64_t>(invocation, "--max-slots", {1, most_slots});
  const Scenario scenario = scenario_from(invocation);
  require_outputs(invocation, {"--json"}, files_of(scenario, invocation.kinds));
  const Question question(scenario, loss, invocation.kinds);
  const Answer answer = answer_to(question, max_slots, invocation);
  show(invocation, to_text(answer));
  if (const std::optional<std::string> file = invocation.one("--json")) write_file(*file, to_json(answer));
  return exit_status(answer.verdict);
}

}  // namespace

Command size_command() {
  return {
      60,
      "size",
      "Find the least buffer that meets a loss target, or the least lossless headroom",
      {"size shared-memory --loss 1e-4", "size datacenter --headroom",
       "size output-buffered --loss 1e-9 --theory --json -"},
      {scenario_option(),
       {"--loss", "SHARE", "The largest share of packets that may be lost; 0 for traffic that is not random"},
       {"--headroom", "", "Instead, find the least headroom with which pause is lossless"},
       set_option(),
       {"--theory", "", "Answer from theory alone"},
       {"--max-slots", "N",
        "Slots for all the runs together; default 1e9 over the ports, or 1e10 if they are split"},
       json_option()},
      do_size};
}

}  // namespace switchbench::testbench
