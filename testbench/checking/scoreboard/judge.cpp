#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include <fmt/core.h>

#include <switchbench/testbench/scoreboard.hpp>

#include "statistics/quantiles.hpp"

namespace switchbench::testbench {
namespace {

// A right model may fail a run once in a thousand. The shares below add up to 4e-4, which leaves room for
// batch means that are not quite normal. Mean delay gets the most, being what users look at first.
constexpr double delay_risk = 2e-4;
constexpr double other_metrics_risk = 1e-4;
constexpr double ports_risk = 1e-4;

/// A run may miss some rare episodes altogether, so tolerances allow for ten, of at least four events each. A
/// run that should see ten sees none with probability e^-10, or 1 in 22,000.
constexpr double unseen_episodes = 10;
constexpr double least_clump = 4;
/// Beyond this share of the prediction, a tolerance tells nothing.
constexpr double widest_tolerance = 0.5;

using Subject = std::pair<std::string, std::optional<Port>>;

/// The true values that a prediction allows.
Range<double> allowed_by(const Prediction& prediction) {
  if (prediction.trust.kind == Trust::Kind::upper_bound) return {0, prediction.value};
  const double least_ratio = 1 + prediction.trust.least_error;
  return {prediction.value / (1 + prediction.trust.most_error),
          least_ratio > 0 ? prediction.value / least_ratio : std::numeric_limits<double>::infinity()};
}

/// Ranks predictions by how tightly they bound the truth; lower is tighter.
double looseness(const Trust& trust) {
  if (trust.kind == Trust::Kind::exact) return 0;
  if (trust.kind == Trust::Kind::approximate) return 1 + std::min(trust.most_error - trust.least_error, 1e6);
  return trust.kind == Trust::Kind::upper_bound ? 1e7 : 1e8;
}

std::string describe(const Trust& trust) {
  if (trust.kind == Trust::Kind::approximate) {
    return fmt::format("band {:+.3g}% to {:+.3g}%", 100 * trust.least_error, 100 * trust.most_error);
  }
  return trust.kind == Trust::Kind::exact         ? "exact"
         : trust.kind == Trust::Kind::upper_bound ? "upper bound"
                                                  : trust.reason;
}

std::optional<double> relative_error(const Prediction& prediction, const Estimate& estimate) {
  return estimate.value > 0 ? std::optional(prediction.value / estimate.value - 1) : std::nullopt;
}

class Comparer {
 public:
  Comparer(const std::vector<Measurement>& measured, const std::vector<Prediction>& predictions,
           std::string doubt)
      : doubt_(std::move(doubt)) {
    for (const Measurement& measurement : measured) {
      estimates_[{measurement.metric, measurement.port}] = &measurement.estimate;
    }
    for (const Prediction& prediction : predictions) {
      const Subject subject{prediction.metric, prediction.port};
      if (estimates_.count(subject) == 0 || prediction.trust.kind == Trust::Kind::unjudged) continue;
      const auto [best, first] = judges_.try_emplace(subject, &prediction);
      if (first) (prediction.port ? port_judges_ : fabric_judges_) += 1;
      if (looseness(prediction.trust) < looseness(best->second->trust)) best->second = &prediction;
    }
  }

  [[nodiscard]] std::optional<Check> check_fabric(const Prediction& prediction) const {
    const Subject subject{prediction.metric, std::nullopt};
    if (prediction.port || estimates_.count(subject) == 0) return std::nullopt;
    const Estimate& estimate = *estimates_.at(subject);
    Check check{prediction.metric + " against " + prediction.model, Verdict::unjudged,
                describe(prediction.trust),
                Comparison{prediction.metric, prediction.model, prediction.value,
                           relative_error(prediction, estimate)}};
    if (prediction.trust.kind == Trust::Kind::unjudged) return check;
    // Two models with the same value and trust both judge.
    const Prediction& best = *judges_.at(subject);
    if (looseness(prediction.trust) != looseness(best.trust) || prediction.value != best.value) {
      check.detail += "; " + best.model + " judges";
    } else if (!doubt_.empty()) {
      check.verdict = Verdict::inconclusive;
      check.detail += "; " + doubt_;
    } else {
      check.verdict = judge(estimate, prediction,
                            prediction.metric == "delay" ? delay_risk : other_metrics_risk / fabric_judges_);
      if (check.verdict == Verdict::inconclusive) check.detail += "; too few samples to judge by";
    }
    return check;
  }

  [[nodiscard]] std::vector<Check> check_ports() const {
    std::vector<Check> checks;
    if (!doubt_.empty()) return checks;
    std::map<std::string, Score> scores;
    for (const auto& [subject, prediction] : judges_) {
      if (!subject.second) continue;
      const Estimate& estimate = *estimates_.at(subject);
      const Verdict verdict = judge(estimate, *prediction, ports_risk / port_judges_);
      Score& score = scores[subject.first];
      score.passed += verdict == Verdict::pass ? 1 : 0;
      score.undecided += verdict == Verdict::inconclusive ? 1 : 0;
      if (verdict == Verdict::fail && score.failed++ == 0) {
        score.first_failure = fmt::format("; port {} measures {:.6g} where {} gives {:.6g}", *subject.second,
                                          estimate.value, prediction->model, prediction->value);
      }
    }
    for (const auto& [metric, score] : scores) checks.push_back(summarise(metric, score));
    return checks;
  }

 private:
  struct Score {
    int passed = 0;
    int failed = 0;
    int undecided = 0;
    std::string first_failure;
  };

  static Check summarise(const std::string& metric, const Score& score) {
    std::string detail = fmt::format("{} of {} ports agree with theory", score.passed,
                                     score.passed + score.failed + score.undecided);
    if (score.undecided != 0) detail += fmt::format("; {} have too few samples to judge by", score.undecided);
    const Verdict verdict = score.failed != 0   ? Verdict::fail
                            : score.passed != 0 ? Verdict::pass
                                                : Verdict::inconclusive;
    return {metric + " by port", verdict, detail + score.first_failure};
  }

  std::string doubt_;
  std::map<Subject, const Estimate*> estimates_;
  std::map<Subject, const Prediction*> judges_;
  double fabric_judges_ = 0;
  double port_judges_ = 0;
};

}  // namespace

Verdict judge(const Estimate& estimate, const Prediction& prediction, double risk) {
  const Range<double> allowed = allowed_by(prediction);
  Range<double> seen{0, 0};
  double tolerance = 0;
  if (estimate.plausible) {
    seen = *estimate.plausible;
    tolerance = (seen.most - seen.least - 1) / 2;
  } else {
    // A run that missed its share of long queues is low and understates its own error, so scale that
    // error to the size it would have if the prediction were right.
    const double ratio = estimate.value > 0 ? std::max(1.0, allowed.least / estimate.value) : 1;
    const double scale = estimate.statistic == Statistic::frequency ? std::sqrt(ratio) : std::min(ratio, 2.0);
    tolerance =
        student_t(estimate.degrees_of_freedom, risk) * estimate.standard_error * scale +
        unseen_episodes * std::max(estimate.episodes ? estimate.clump : 0, least_clump) / estimate.samples +
        1e-9 * estimate.value;
    seen = {estimate.value - tolerance, estimate.value + tolerance};
  }
  if (seen.most < allowed.least || seen.least > allowed.most) return Verdict::fail;
  const bool both_zero = prediction.value == 0 && estimate.value == 0;
  return both_zero || tolerance <= widest_tolerance * prediction.value ? Verdict::pass
                                                                       : Verdict::inconclusive;
}

std::vector<Check> compare_with_theory(const std::vector<Measurement>& measured,
                                       const std::vector<Prediction>& predictions, const std::string& doubt) {
  const Comparer comparer(measured, predictions, doubt);
  std::vector<Check> checks;
  for (const Prediction& prediction : predictions) {
    if (std::optional<Check> check = comparer.check_fabric(prediction)) checks.push_back(std::move(*check));
  }
  for (Check& check : comparer.check_ports()) checks.push_back(std::move(check));
  return checks;
}

Check check_expectation(const std::vector<Measurement>& measured, const Expectation& limits,
                        const std::string& doubt) {
  const std::string name = "expect " + limits.metric;
  const Estimate* estimate = find_estimate(measured, limits.metric);
  if (estimate == nullptr) return {name, Verdict::inconclusive, "this run did not measure it"};

  const double least = limits.least.value_or(-std::numeric_limits<double>::infinity());
  const double most = limits.most.value_or(std::numeric_limits<double>::infinity());
  const std::string wanted = !limits.most    ? fmt::format("at least {:g}", least)
                             : !limits.least ? fmt::format("at most {:g}", most)
                                             : fmt::format("from {:g} to {:g}", least, most);
  const std::string found = fmt::format("{:.6g} is", estimate->value);
  if (estimate->value < least || estimate->value > most) {
    return {name, Verdict::fail, fmt::format("{} not {}", found, wanted)};
  }
  if (!doubt.empty())
    return {name, Verdict::inconclusive, fmt::format("{} {}, but {}", found, wanted, doubt)};
  if (std::max(estimate->interval.least, 0.0) >= least && estimate->interval.most <= most) {
    return {name, Verdict::pass, fmt::format("{} {}", found, wanted)};
  }
  // No run can show that a probability is 0, so a limit of 0 asks that none be seen.
  if (most == 0 && estimate->none_seen) {
    return {name, Verdict::pass,
            fmt::format("none was seen, which shows only that it is below {:.2g}", estimate->interval.most)};
  }
  return {name, Verdict::inconclusive,
          fmt::format("{} {}, but its interval, {:.6g} to {:.6g}, is not; run longer", found, wanted,
                      std::max(estimate->interval.least, 0.0), estimate->interval.most)};
}

}  // namespace switchbench::testbench
