#include "sizing/by_simulation.hpp"

#include <cmath>
#include <set>

#include <fmt/core.h>

#include "sizing/trials.hpp"
#include "statistics/steady_state.hpp"

namespace switchbench::testbench {
namespace {

constexpr double losses_in_first_run = 50;  // expected, if the loss equals the target
constexpr double least_slots = 20'000;
constexpr double runs_in_first_search = 12;
constexpr double close_enough = 0.01;
constexpr double most_replications = 16;

/// The shortest window that gives an interval, and whose warm-up, an eighth of it, fills the links.
double least_window(const Question& question) {
  return std::max({least_slots, 8 * static_cast<double>(question.flight),
                   static_cast<double>(window_for_time_scale(question.time_scale).count())});
}

double first_length(const Question& question) {
  return std::ceil(std::max({losses_in_first_run / (question.target * question.packet_rate),
                             least_window(question), question.slots_for_bursts}));
}

class Search {
 public:
  Search(const Question& question, const Effort& effort)
      : question_(question), effort_(effort), evidence_{question.target, false, 10 * question.burst, {}} {}

  Findings run(const TheoryAnswer& theory) {
    Size guess = theory.bracket.buffer.value_or(std::max<Size>(question_.sizes.least, 1));
    length_ = static_cast<std::int64_t>(first_length(question_));
    for (int round = 1;; ++round) {
      guess = narrow(guess);
      const Bracket found = bracket();
      if (stopped_ || *found.at_least > question_.sizes.most) break;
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
    const double tolerance = close_enough / 2;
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

  /// Whether the size is large enough that runs of this length could learn nothing from a larger one.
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
    // The number of replications does not depend on the cores, so neither does the answer.
    const auto replications = static_cast<std::int64_t>(std::exp2(std::ilogb(
        std::clamp(static_cast<double>(length_) / (2 * least_window(question_)), 1.0, most_replications))));
    std::vector<Run> runs;
    for (const Size size : wanted) {
      const bool open = size >= *known.at_least && size < known.at_most.value_or(question_.sizes.most + 1);
      if (open && done_.emplace(size, length_).second)
        runs.push_back({size, (length_ + replications - 1) / replications, replications});
    }
    if (runs.empty() || stopped_) return;
    const std::int64_t cost = length_ * static_cast<std::int64_t>(runs.size());
    const auto keep_going = [&] {
      return effort_.keep_going(static_cast<double>(spent_) / static_cast<double>(effort_.max_slots),
                                fmt::format("buffer {}", runs.back().buffer));
    };
    const auto trials =
        spent_ + cost <= effort_.max_slots ? run_trials(question_, runs, keep_going) : std::nullopt;
    stopped_ = !trials;
    spent_ += cost;
    for (std::size_t index = 0; trials && index < runs.size(); ++index)
      evidence_.trials[runs[index].buffer] = (*trials)[index];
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

double slots_to_measure(const Question& question) { return runs_in_first_search * first_length(question); }

double slots_to_decide(const Question& question) {
  // A burst's losses come together, and count as one.
  return std::max(slots_to_measure(question), runs_in_first_search * losses_in_first_run * question.burst /
                                                  (question.target * question.packet_rate));
}

Findings size_by_simulation(const Question& question, const TheoryAnswer& theory, const Effort& effort) {
  return Search(question, effort).run(theory);
}

}  // namespace switchbench::testbench
