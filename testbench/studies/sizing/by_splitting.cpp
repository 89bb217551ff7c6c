#include "sizing/by_splitting.hpp"

#include <cmath>

#include <fmt/format.h>

#include "run/children.hpp"
#include "splitting/splitting.hpp"

namespace switchbench::testbench {
namespace {

/// A size whose loss is within this factor of the target is not worth the effort to decide.
constexpr double near_factor = 1.35;
constexpr double finest_precision = 0.06;
constexpr double roughest_error = 0.2;
constexpr std::size_t most_trials = 40;

Range<double> left_open(const Estimate& loss) {
  if (loss.none_seen) return loss.interval;
  const double factor = std::exp(standard_errors * loss.standard_error / loss.value);
  return {loss.value / factor, loss.value * factor};
}

class SplitSearch {
 public:
  SplitSearch(const Question& question, const Effort& effort)
      : question_(question), effort_(effort), findings_{question.target, false, 1, {}} {}

  Findings run(const TheoryAnswer& theory) {
    const bool trusted = theory.loss.trust.kind != Trust::Kind::unjudged;
    // A small buffer is cheap to measure, so a mere guess is approached from below.
    std::optional<Size> size =
        clamped(static_cast<double>(theory.bracket.buffer.value_or(8)) / (trusted ? 1 : 2));
    while (size && findings_.trials.size() < most_trials && measure(*size)) size = next_size();
    return findings_;
  }

 private:
  struct LinearFit {
    double crossing;  ///< The size at which the loss is the target.
    double slope;     ///< The fall in the logarithm of the loss for each cell.
  };

  [[nodiscard]] Size clamped(double size) const {
    return std::clamp(static_cast<Size>(std::clamp(size, 1.0, 1e9)), question_.sizes.least,
                      question_.sizes.most);
  }

  /// Fits log loss against size through two trials: the nearest to the target, and the nearest whose loss
  /// differs from that one's by a factor of e or more.
  [[nodiscard]] std::optional<LinearFit> fit() const {
    std::vector<std::pair<double, Size>> gaps;  // the logarithm of the loss over the target
    for (const auto& [size, trial] : findings_.trials) {
      if (trial.loss > 0) gaps.emplace_back(std::log(trial.loss / question_.target), size);
    }
    std::sort(gaps.begin(), gaps.end(),
              [](const auto& a, const auto& b) { return std::abs(a.first) < std::abs(b.first); });
    for (const auto& [gap, size] : gaps) {
      const auto [nearest_gap, nearest] = gaps.front();
      if (std::abs(gap - nearest_gap) < 1) continue;
      const double slope = (gap - nearest_gap) / static_cast<double>(nearest - size);
      if (slope > 0) return LinearFit{static_cast<double>(nearest) + nearest_gap / slope, slope};
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Size> next_size() const {
    const Bracket known = findings_.bracket(question_.sizes.least);
    const Size end = known.at_most.value_or(question_.sizes.most + 1);
    const auto is_open = [&](Size size) {
      return size >= *known.at_least && size < end && findings_.trials.count(size) == 0;
    };
    const auto largest = static_cast<double>(findings_.trials.rbegin()->first);
    const std::optional<LinearFit> line = fit();
    std::vector<Size> wanted;
    if (!line) {
      wanted = {known.at_most ? (*known.at_least + end) / 2 : clamped(2 * largest + 1)};
    } else {
      const double margin = std::log(near_factor) / line->slope;
      const double upper = std::min(std::ceil(line->crossing + margin), 4 * largest + 1);
      const double lower = std::floor(line->crossing - margin);
      const auto above = static_cast<double>(end);
      const auto below = static_cast<double>(*known.at_least - 1);
      if (above > upper + margin)
        wanted = {clamped(upper), clamped(upper + std::ceil(margin)), clamped(upper + 3 * std::ceil(margin))};
      if (below < lower - margin) wanted.push_back(clamped(lower));
      if (end - *known.at_least <= 3) wanted.insert(wanted.end(), {end - 1, end - 2, end - 3});
      // If the fit points outside the known bracket, bisect instead.
      if (known.at_most && (upper <= below || lower >= above)) wanted = {(*known.at_least + end) / 2};
    }
    const auto found = std::find_if(wanted.begin(), wanted.end(), is_open);
    return found != wanted.end() ? std::optional(*found) : std::nullopt;
  }

  /// False if the search must end.
  bool measure(Size size) {
    const auto most = static_cast<double>(effort_.max_slots);
    SplittingOptions options{finest_precision, (most - spent_) / 2, question_.target / 1e4};
    options.suffices = [&](const Estimate& loss) {
      const Range<double> open = left_open(loss);
      return loss.standard_error <= roughest_error * loss.value &&
             (open.most <= question_.target || open.least > question_.target);
    };
    options.loss_only = true;
    options.jobs = usable_cores();
    bool going = true;
    options.progress = [&](double /*done*/, Slots work) {
      return going = effort_.keep_going((spent_ + static_cast<double>(work.count())) / most,
                                        fmt::format("buffer {}", size));
    };
    const Plan plan = question_.plan(size);
    const Splitting found = split(plan, options);
    spent_ += found.work;
    if (found.estimates.empty()) return false;

    const auto& [metric, loss, doubt] = found.estimates.front();
    Trial trial{static_cast<std::int64_t>(found.work), loss.samples, loss.value, loss.half_width(),
                loss.standard_error};
    trial.steady = doubt.empty();
    trial.open = trial.steady ? left_open(loss) : Range<double>{0, 1};
    const std::vector<double> rates = plan.traffic.packet_rates();
    for (Port input = 0; input < rates.size(); ++input) {
      const double own = rates[input] > 0
                             ? loss.value * found.loss_by_input[input] * question_.packet_rate / rates[input]
                             : 0;
      if (own <= std::max(trial.worst_loss, 4 * loss.value)) continue;
      trial.worst_port = input;
      trial.worst_loss = own;
    }
    findings_.trials[size] = trial;
    return going;
  }

  const Question& question_;
  const Effort& effort_;
  Findings findings_;
  double spent_ = 0;
};

}  // namespace

Findings size_by_splitting(const Question& question, const TheoryAnswer& theory, const Effort& effort) {
  require_splittable(question.plan(std::max<Size>(question.sizes.least, 1)));
  return SplitSearch(question, effort).run(theory);
}

}  // namespace switchbench::testbench
