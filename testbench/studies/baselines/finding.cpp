#include "baselines/finding.hpp"

#include "baselines/corrections.hpp"
#include "run/children.hpp"

namespace switchbench::testbench {
namespace {

std::optional<Fingerprint> fingerprint_of(const ReplayTask& task, const std::vector<FabricKind>& kinds) {
  const ChildOutcome outcome = run_in_child([&] { return replay_to_text(task, kinds); });
  if (outcome.kind != ChildOutcome::Kind::returned) return std::nullopt;
  return replay_from_text(outcome.text, task.grid).recording.fingerprint;
}

/// Narrows a difference down to one cycle and its ports. If the baseline's own scenario still reproduces the
/// recording, the overrides caused the difference, so both runs can be repeated on a finer grid. Each round
/// narrows the window by a factor of 256 or more.
Difference narrowed(Difference difference, const Baseline& baseline,
                    const std::vector<std::string>& overrides, const std::vector<FabricKind>& kinds) {
  constexpr int most_rounds = 8;
  Fingerprint known = baseline.recording.fingerprint;
  for (int round = 0; round < most_rounds; ++round) {
    const auto [first, last] = difference.window;
    if (first == last && known.grid.ports_per_mark == 1) break;
    const Grid grid{256, 1, first};
    const std::optional<Fingerprint> before = fingerprint_of({baseline.scenario, {}, grid, last}, kinds);
    if (!before || before->digest() != known.digest(last)) break;
    const std::optional<Fingerprint> after =
        fingerprint_of({baseline.scenario, overrides, grid, last}, kinds);
    const std::optional<Difference> closer = after ? first_difference(*before, *after) : std::nullopt;
    if (!closer) break;
    difference = *closer;
    known = *before;
  }
  return difference;
}

void take(const ChildOutcome& outcome, Finding& finding) {
  if (outcome.kind == ChildOutcome::Kind::bad_input) {
    finding.refusal = outcome.text;
  } else if (outcome.kind == ChildOutcome::Kind::crashed) {
    finding.after.cut_short = true;
    finding.after.failures = {{"simulation", Verdict::fail, outcome.text}};
  } else {
    finding.after = replay_from_text(outcome.text, finding.before.fingerprint.grid);
    if (finding.after.cut_short) return;
    finding.difference = first_difference(finding.before.fingerprint, finding.after.recording.fingerprint);
  }
}

}  // namespace

Verdict verdict_of(const std::vector<Finding>& findings) {
  Verdict worst = Verdict::pass;
  for (const Finding& finding : findings) {
    if (worst != Verdict::fail && finding.verdict() != Verdict::pass) worst = finding.verdict();
  }
  return worst;
}

std::vector<Finding> check_baselines(const std::vector<std::string>& paths,
                                     const std::vector<std::string>& overrides,
                                     const std::vector<FabricKind>& kinds) {
  std::vector<Finding> findings(paths.size());
  std::vector<std::pair<Finding*, Baseline>> loaded;
  for (std::size_t index = 0; index < paths.size(); ++index) {
    Finding& finding = findings[index];
    finding.path = paths[index];
    try {
      finding.before = loaded.emplace_back(&finding, load_baseline(finding.path)).second.recording;
    } catch (const InputError& error) {
      finding.refusal = error.what();
    }
  }

  const auto replay = [&](std::size_t index) {
    const Baseline& baseline = loaded[index].second;
    return replay_to_text({baseline.scenario, overrides, baseline.recording.fingerprint.grid}, kinds);
  };
  run_in_children(
      {loaded.size(), usable_cores(), replay,
       [&](std::size_t index, const ChildOutcome& outcome) { take(outcome, *loaded[index].first); }});

  for (const auto& [finding, baseline] : loaded) {
    if (finding->difference || !finding->refusal.empty())
      finding->corrections = corrections_since(baseline.recording.corrections, baseline.scenario);
    if (!finding->difference || overrides.empty()) continue;
    finding->difference = narrowed(*finding->difference, baseline, overrides, kinds);
  }
  return findings;
}

}  // namespace switchbench::testbench
