#include "statistics/paired.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "statistics/estimate.hpp"
#include "statistics/history.hpp"
#include "statistics/quantiles.hpp"

namespace switchbench::testbench {
namespace {

constexpr double percentile = 0.99;
constexpr std::size_t fewest_pairs = 8;

/// Merges consecutive batches into at most `History::groups` groups.
template <class Batch, class Add>
std::vector<Batch> regrouped(const std::vector<Batch>& batches, Add add) {
  std::vector<Batch> groups(std::min(batches.size(), History::groups));
  for (std::size_t index = 0; index < batches.size(); ++index)
    add(groups[index * groups.size() / batches.size()], batches[index], 1);
  return groups;
}

void add_sums(Sums& to, const Sums& more, int sign) {
  to = to + Sums{sign * more.count, sign * more.sum, sign * more.squares};
}

void add_counts(DelayHistogram::Counts& to, const DelayHistogram::Counts& more, int sign) {
  to.resize(std::max(to.size(), more.size()));
  for (std::size_t bin = 0; bin < more.size(); ++bin) to[bin] += static_cast<std::uint64_t>(sign) * more[bin];
}

/// The 99th percentile, as if each bin's delays were spread evenly over it. A whole number n is spread from n
/// - 1 to n.
double interpolated_percentile(const DelayHistogram::Counts& counts, bool whole) {
  double rest = percentile * std::accumulate(counts.begin(), counts.end(), 0.0);
  for (std::size_t bin = 0; rest > 0 && bin < counts.size(); rest -= static_cast<double>(counts[bin++])) {
    if (rest > static_cast<double>(counts[bin])) continue;
    const auto edge = [&](std::size_t index) {
      return whole ? std::ceil(DelayHistogram::lower_edge(index)) - 1 : DelayHistogram::lower_edge(index);
    };
    return edge(bin) + (edge(bin + 1) - edge(bin)) * rest / static_cast<double>(counts[bin]);
  }
  return NAN;
}

/// The figure of all the groups, and then with each left out.
template <class Batch, class Add, class Figure>
std::pair<double, std::vector<double>> leave_each_out(const std::vector<Batch>& groups, Add add,
                                                      Figure figure) {
  Batch total{};
  for (const Batch& group : groups) add(total, group, 1);
  std::vector<double> without;
  for (const Batch& group : groups) {
    Batch rest = total;
    add(rest, group, -1);
    without.push_back(figure(rest));
  }
  return {figure(total), without};
}

}  // namespace

void BatchedFigure::append(const BatchedFigure& more) {
  sums.insert(sums.end(), more.sums.begin(), more.sums.end());
  delays.insert(delays.end(), more.delays.begin(), more.delays.end());
}

std::optional<PairedFigure> PairedFigure::of(const BatchedFigure& own, const BatchedFigure& twin,
                                             bool whole) {
  PairedFigure pair;
  for (const auto& [figure, side] : {std::pair(&own, &pair.own_), {&twin, &pair.twin_}}) {
    const std::vector<Sums> sums = regrouped(figure->sums, add_sums);
    const std::vector<DelayHistogram::Counts> delays = regrouped(figure->delays, add_counts);
    const std::optional<Estimate> alone =
        delays.empty() ? estimate(sums, figure->statistic) : estimate_quantile(delays, percentile, whole);
    if (!alone) return std::nullopt;
    std::tie(side->whole, side->without) =
        delays.empty()
            ? leave_each_out(sums, add_sums, [](const Sums& some) { return some.sum / some.count; })
            : leave_each_out(delays, add_counts, [whole](const DelayHistogram::Counts& some) {
                return interpolated_percentile(some, whole);
              });
    const auto is_known = [](double value) { return std::isfinite(value); };
    if (side->without.size() < fewest_pairs ||
        !std::all_of(side->without.begin(), side->without.end(), is_known))
      return std::nullopt;
    pair.reported_ = alone->value;
    // Allows for ten unseen episodes, of at least four events each. Only 1% of the packets bear on the
    // percentile.
    const double events =
        10 * std::max(figure->metric.find("loss") != std::string::npos ? alone->clump : 0, 4.0);
    const double scale = figure->statistic == Statistic::mean ? alone->value : 1;
    pair.unseen_ =
        std::max(pair.unseen_, events * scale / (alone->samples * (delays.empty() ? 1 : 1 - percentile)));
  }
  return pair.own_.without.size() == pair.twin_.without.size() ? std::optional(pair) : std::nullopt;
}

Estimate PairedFigure::against(double factor) const {
  Estimate gap;
  gap.value = own_.whole - factor * twin_.whole;
  const auto groups = static_cast<double>(own_.without.size());
  double sum = 0;
  double squares = 0;
  for (std::size_t index = 0; index < own_.without.size(); ++index) {
    const double shift = own_.without[index] - factor * twin_.without[index] - gap.value;
    sum += shift;
    squares += shift * shift;
  }
  gap.degrees_of_freedom = groups - 1;
  gap.standard_error = std::sqrt(std::max(squares - sum * sum / groups, 0.0) * (groups - 1) / groups);
  const double half_width = student_t(gap.degrees_of_freedom, 0.05) * gap.standard_error;
  gap.interval = {gap.value - half_width, gap.value + half_width};
  return gap;
}

Range<double> PairedFigure::relative_interval() const {
  if (twin_.whole == 0) return own_.whole == 0 ? Range<double>{0, 0} : Range<double>{HUGE_VAL, HUGE_VAL};
  const double ratio = own_.whole / twin_.whole;
  // The interval is formed on a logarithmic scale, which stays valid for a large ratio.
  const double spread = ratio > 0 ? std::exp(against(ratio).half_width() / own_.whole) : 1;
  return {ratio / spread - 1, ratio * spread - 1};
}

Verdict PairedFigure::judge(double share, double risk) const {
  if (own_.whole == twin_.whole && own_.without == twin_.without) return Verdict::pass;
  const Estimate above = against(1 + share);
  const Estimate below = against(1 - share);
  const double t = student_t(above.degrees_of_freedom, risk);
  if (above.value > t * above.standard_error + unseen_ || -below.value > t * below.standard_error + unseen_)
    return Verdict::fail;
  return above.interval.most <= 0 && below.interval.least >= 0 ? Verdict::pass : Verdict::inconclusive;
}

}  // namespace switchbench::testbench
