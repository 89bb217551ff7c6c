#include "sizing/by_simulation.hpp"

#include <cmath>
#include <cstring>
#include <set>

#include <fmt/core.h>

#include "run/children.hpp"
#include "run/run.hpp"
#include "statistics/steady_state.hpp"

namespace switchbench::testbench {
namespace {

constexpr double losses_in_first_run = 50;  // at the target
constexpr double least_slots = 20'000;
constexpr double runs_in_first_search = 12;
constexpr double close_enough = 0.01;

double first_length(const Question& question) {
  return std::ceil(std::max({losses_in_first_run / (question.target * question.packet_rate), least_slots,
                             static_cast<double>(window_for_time_scale(question.time_scale).count())}));
}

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

class Search {
 public:
  Search(const Question& question, const Effort& effort)
      : question_(question),
        effort_(effort),
        evidence_{question.target, question.replay, 10 * std::max(question.time_scale, 1.0), {}} {}

  Findings run(const TheoryAnswer& theory) {
    Size guess = theory.bracket.buffer.value_or(std::max<Size>(question_.sizes.least, 1));
    length_ = question_.replay ? 0 : static_cast<std::int64_t>(first_length(question_));
    for (int round = 1;; ++round) {
      guess = narrow(guess);
      const Bracket found = bracket();
      if (stopped_ || question_.replay || *found.at_least > question_.sizes.most) break;
      if (found.at_most && static_cast<double>(*found.at_most - *found.at_least) <=
                               close_enough * static_cast<double>(*found.at_most))
        break;
      if (!found.at_most && evidence_.unstable_from()) break;
      // In overload a longer run only fills a larger buffer.
      if (!found.at_most && theory.overloaded && round == 3) break;
      const Size runs = std::min<Size>(found.at_most.value_or(question_.sizes.most) - *found.at_least, 4);
      const std::int64_t next = std::min(4 * length_, (effort_.max_slots - spent_) / runs);
      if (next < 2 * length_) break;
      length_ = next;
    }
    return evidence_;
  }

 private:
  [[nodiscard]] Bracket bracket() const { return evidence_.bracket(question_.sizes.least); }

  /// Moves both bounds as far as runs of the present length can. Returns where the next round should start.
  Size narrow(Size guess) {
    const double tolerance = question_.replay ? 0 : close_enough / 2;
    simulate_sizes({guess - 1, guess});
    const Size upper =
        least_size([&](Size size) { return is_ample(size); }, question_.sizes, guess, tolerance)
            .value_or(guess);
    least_size([&](Size size) { return adequacy(size) != Adequacy::misses; }, question_.sizes, upper,
               tolerance);
    for (const auto& [size, trial] : evidence_.trials) {
      if (size >= bracket().at_least && trial.loss <= question_.target) return size;
    }
    return upper;
  }

  /// Whether runs of this length could show no more of a larger buffer.
  bool is_ample(Size size) {
    const Adequacy found = adequacy(size);
    if (size >= evidence_.unstable_from().value_or(size + 1)) return true;
    if (found != Adequacy::undecided || stopped_) return found != Adequacy::misses;
    const Trial& trial = evidence_.trials.at(size);
    return trial.loss == 0 || (!trial.steady && trial.loss <= question_.target / 10);
  }

  Adequacy adequacy(Size size) {
    simulate_sizes({size});
    const Bracket known = bracket();
    if (size < *known.at_least) return Adequacy::misses;
    return known.at_most && size >= *known.at_most ? Adequacy::meets : Adequacy::undecided;
  }

  /// Runs those of the sizes that are still open and have had no run of the present length.
  void simulate_sizes(const std::vector<Size>& wanted) {
    const Bracket known = bracket();
    std::vector<Size> sizes;
    for (const Size size : wanted) {
      const bool open = size >= *known.at_least && size < known.at_most.value_or(question_.sizes.most + 1);
      if (open && done_.count({size, length_}) == 0) sizes.push_back(size);
    }
    if (sizes.empty() || stopped_) return;
    const std::int64_t cost = length_ * static_cast<std::int64_t>(sizes.size());
    stopped_ = spent_ + cost > effort_.max_slots || !run_in_children(tasks_for(sizes));
    spent_ += cost;
  }

  ChildTasks tasks_for(const std::vector<Size>& sizes) {
    ChildTasks tasks{sizes.size(), usable_cores(), {}, {}};
    tasks.run = [&](std::size_t index) {
      const Trial trial = trial_of(
          simulate(question_.plan(sizes[index], question_.replay ? std::nullopt : std::optional(length_))));
      return std::string(reinterpret_cast<const char*>(&trial), sizeof trial);
    };
    tasks.on_done = [&](std::size_t index, const ChildOutcome& ended) {
      const std::string failure = fmt::format("with fabric.buffer = {}: {}", sizes[index], ended.text);
      if (ended.kind == ChildOutcome::Kind::bad_input) throw InputError(failure);
      if (ended.kind == ChildOutcome::Kind::crashed) throw std::runtime_error(failure);
      std::memcpy(&evidence_.trials[sizes[index]], ended.text.data(), sizeof(Trial));
      done_.emplace(sizes[index], length_);
    };
    tasks.keep_going = [&] {
      return effort_.keep_going(static_cast<double>(spent_) / static_cast<double>(effort_.max_slots),
                                fmt::format("buffer {}", sizes.back()));
    };
    return tasks;
  }

  const Question& question_;
  const Effort& effort_;
  Findings evidence_;
  std::set<std::pair<Size, std::int64_t>> done_;  ///< Sizes and lengths.
  std::int64_t length_ = 0;
  std::int64_t spent_ = 0;
  bool stopped_ = false;
};

}  // namespace

double slots_to_measure(const Question& question) {
  return question.replay ? 1 : runs_in_first_search * first_length(question);
}

Findings size_by_simulation(const Question& question, const TheoryAnswer& theory, const Effort& effort) {
  return Search(question, effort).run(theory);
}

}  // namespace switchbench::testbench
