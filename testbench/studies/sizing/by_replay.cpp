#include "sizing/by_replay.hpp"

#include <set>

#include <fmt/core.h>

#include "run/children.hpp"
#include "sizing/trials.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::int64_t periods = 8;
constexpr std::int64_t other_seeds = 4;

/// The next `count` sizes to try: evenly spread over the undecided range or, while no size has been enough,
/// each eight times the last.
std::set<Size> next_sizes(const Bracket& known, Size largest, Size count) {
  std::set<Size> sizes;
  Size stride = std::max<Size>(*known.at_least, 1);
  for (Size index = 1; index <= count; ++index) {
    stride = std::min(8 * stride, largest);
    sizes.insert(known.at_most ? *known.at_least + (*known.at_most - *known.at_least) * index / (count + 1)
                               : stride);
  }
  return sizes;
}

}  // namespace

Findings size_by_replay(const Question& question, const Effort& effort) {
  Findings findings{question.target, true, 1, {}};
  const auto run = [&](const std::vector<Run>& runs) {
    return run_trials(question, runs,
                      [&] { return effort.keep_going(0, fmt::format("buffer {}", runs.back().buffer)); });
  };
  const auto slots = question.period != 0 ? std::optional(periods * question.period) : std::nullopt;
  Bracket known = findings.bracket(question.sizes.least);
  while (!known.certain() && *known.at_least <= question.sizes.most) {
    std::vector<Run> runs;
    for (const Size size : next_sizes(known, question.sizes.most, static_cast<Size>(usable_cores())))
      runs.push_back({size, slots});
    const std::optional<std::vector<Trial>> trials = run(runs);
    if (!trials) return findings;
    for (std::size_t index = 0; index < runs.size(); ++index)
      findings.trials[runs[index].buffer] = (*trials)[index];
    known = findings.bracket(question.sizes.least);
  }
  if (!known.buffer) return findings;

  // Confirm the answer with other seeds and a longer run. The switch may choose at random though its traffic
  // does not, in a network even a whole flow's route, and a backlog may grow from period to period.
  std::vector<Run> checks;
  for (std::int64_t seed = 1; seed <= (question.target == 0 || question.network ? other_seeds : 0); ++seed)
    checks.push_back({*known.buffer, slots, 1, seed});
  if (slots) checks.push_back({*known.buffer, 4 * *slots});
  for (const Trial& trial :
       checks.empty() ? std::vector<Trial>() : run(checks).value_or(std::vector<Trial>()))
    findings.varies = findings.varies || trial.loss > 1.1 * question.target;
  return findings;
}

}  // namespace switchbench::testbench
