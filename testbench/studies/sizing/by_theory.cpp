#include "sizing/by_theory.hpp"

#include <chrono>

#include <fmt/core.h>

#include "run/archive.hpp"
#include "run/children.hpp"
#include "run/run.hpp"

namespace switchbench::testbench {
namespace {

using Kind = Trust::Kind;
using Timer = std::chrono::steady_clock;

/// Limits on the search. A model's Markov chain grows with the buffer, and an overloaded switch would lead
/// the search to the largest size.
constexpr std::chrono::seconds time_limit(60);
constexpr Size largest_when_overloaded = 4096;

/// Lower is better. Trust::Kind runs from exact to unjudged.
std::pair<Kind, bool> rank(const Prediction& prediction) {
  return {prediction.trust.kind, prediction.model != "exact" && prediction.model != "refined"};
}

/// The best prediction of the fabric's loss, if it is stable and there is one.
std::optional<Prediction> best_loss(const Result& result) {
  std::optional<Prediction> best;
  for (const Prediction& one : result.predicted) {
    if (one.metric == "loss" && !one.port && (!best || rank(one) < rank(*best))) best = one;
  }
  return result.verdict == Verdict::unstable ? std::nullopt : best;
}

/// What the prediction allows the true loss to be.
Range<double> true_loss(const Prediction& loss) {
  const Trust& trust = loss.trust;
  if (trust.kind == Kind::unjudged) return {0, 1};
  if (trust.kind == Kind::upper_bound) return {0, loss.value};
  return {loss.value / (1 + trust.most_error),
          trust.least_error > -1 ? loss.value / (1 + trust.least_error) : 1};
}

/// Predicted loss by buffer size. Each prediction is made once, in a child process so that it can be
/// abandoned.
class Curve {
 public:
  Curve(const Question& question, const std::function<bool()>& keep_going)
      : question_(question), keep_going_(keep_going) {}

  const std::optional<Prediction>& at(Size size) {
    if (losses_.count(size) == 0) losses_[size] = best_loss(ask(size));
    return losses_[size];
  }

  bool overloaded() { return ask({}).verdict == Verdict::unstable; }

  /// The largest size so far that has a prediction.
  [[nodiscard]] std::optional<Size> reach() const {
    for (auto known = losses_.rbegin(); known != losses_.rend(); ++known) {
      if (known->second) return known->first;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool gave_up() const { return Timer::now() > deadline_ || !keep_going_(); }

 private:
  /// Empty if it is given up.
  [[nodiscard]] Result ask(std::optional<Size> size) const {
    Result answer;
    run_in_children({1, 1, [&](std::size_t) { return pack(predict(question_.plan(size))); },
                     [&](std::size_t, const ChildOutcome& ended) {
                       if (ended.kind == ChildOutcome::Kind::crashed)
                         throw std::runtime_error("a prediction " + ended.text);
                       if (ended.kind == ChildOutcome::Kind::bad_input) throw InputError(ended.text);
                       if (ended.kind == ChildOutcome::Kind::returned) unpack(ended.text, answer);
                     },
                     [&] { return !gave_up(); }});
    return answer;
  }

  const Question& question_;
  const std::function<bool()>& keep_going_;
  Timer::time_point deadline_ = Timer::now() + time_limit;
  std::map<Size, std::optional<Prediction>> losses_;
};

/// Where the error band of the prediction at `buffer` puts the answer. A bound must itself be within the
/// model's range of validity.
Bracket bracket_of(Curve& curve, const Question& question, Size buffer) {
  Bracket bracket{buffer, {}, {}};
  const auto unjudged = [&](Size size) {
    return !curve.at(size) || curve.at(size)->trust.kind == Kind::unjudged;
  };
  if (unjudged(buffer)) return bracket;
  const auto meets = [&](Size size) {
    return !unjudged(size) && true_loss(*curve.at(size)).most <= question.target;
  };
  const auto misses = [&](Size size) {
    return !unjudged(size) && true_loss(*curve.at(size)).least > question.target;
  };
  const std::optional<Size> upper = least_size([&](Size size) { return unjudged(size) || meets(size); },
                                               {buffer, question.sizes.most}, buffer);
  if (upper && meets(*upper)) bracket.at_most = upper;
  const std::optional<Size> lower = least_size([&](Size size) { return !unjudged(size) && !misses(size); },
                                               {question.sizes.least, buffer}, buffer);
  if (lower && (*lower == question.sizes.least || misses(*lower - 1))) bracket.at_least = lower;
  return bracket;
}

}  // namespace

TheoryAnswer size_by_theory(const Question& question, const std::function<bool()>& keep_going) {
  Curve curve(question, keep_going);
  TheoryAnswer answer;
  answer.overloaded = (!question.replay || question.period != 0) && curve.overloaded();
  if (question.replay) {
    answer.why_none = "there is none for traffic that is not random";
    return answer;
  }
  Range<Size> sizes = question.sizes;
  if (answer.overloaded) sizes.most = std::clamp(largest_when_overloaded, sizes.least, sizes.most);
  // Past the sizes that it can solve, a model says nothing; the answer, if it has one, is below them.
  const auto stops = [&](Size size) {
    const std::optional<Prediction>& loss = curve.at(size);
    return loss ? loss->value <= question.target : curve.reach().value_or(0) > 0 && size > curve.reach();
  };
  const std::optional<Size> buffer = least_size(stops, sizes, sizes.least);
  if (buffer && curve.at(*buffer) && !curve.gave_up()) {
    answer.loss = *curve.at(*buffer);
    answer.bracket = bracket_of(curve, question, *buffer);
  } else if (const std::optional<Size> reach = curve.reach(); reach > 0) {
    answer.why_none = fmt::format("the {} model was solved up to a buffer of {}, where it loses {:.3g}",
                                  curve.at(*reach)->model, *reach, curve.at(*reach)->value);
  } else {
    answer.why_none =
        curve.gave_up() ? "it was not solved in time" : "none predicts this configuration's loss";
  }
  return answer;
}

}  // namespace switchbench::testbench
