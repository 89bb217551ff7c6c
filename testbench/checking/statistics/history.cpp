#include "statistics/history.hpp"

#include <algorithm>
#include <utility>

#include "statistics/estimate.hpp"

namespace switchbench::testbench {

History::History(const std::vector<Metric>& metrics, std::vector<const DelayHistogram*> histograms,
                 const std::vector<std::uint64_t>* counters)
    : metrics_(metrics), histograms_(std::move(histograms)), counters_(counters) {
  mark(Slots(0), 0);
}

void History::mark(Slots slot, std::uint64_t backlog) {
  if (on_step) on_step(Step::mark, slot.count());
  Mark& mark = marks_.emplace_back(Mark{slot, static_cast<std::int64_t>(backlog), {}, {}});
  for (const DelayHistogram* histogram : histograms_) mark.delays.push_back(histogram->counts());
  mark.totals.reserve(metrics_.size());
  for (const Metric& metric : metrics_) mark.totals.push_back(metric.totals());
  if (counters_ != nullptr) mark.counters = *counters_;
}

void History::append(const Batch& batch) {
  Mark mark = marks_.back();
  mark.slot = mark.slot + batch.slots;
  mark.backlog += batch.growth;
  mark.counters.clear();
  for (std::size_t metric = 0; metric < mark.totals.size(); ++metric)
    mark.totals[metric] = mark.totals[metric] + batch.sums[metric];
  for (std::size_t histogram = 0; histogram < mark.delays.size(); ++histogram) {
    const DelayHistogram::Counts& more = batch.delays[histogram];
    DelayHistogram::Counts& counts = mark.delays[histogram];
    counts.resize(std::max(counts.size(), more.size()));
    for (std::size_t bin = 0; bin < more.size(); ++bin) counts[bin] += more[bin];
  }
  marks_.push_back(std::move(mark));
}

void History::discard(std::size_t batches) {
  if (on_step) on_step(Step::discard, batches);
  marks_.erase(marks_.begin(), marks_.begin() + static_cast<std::ptrdiff_t>(batches));
}

void History::merge_pairs() {
  if (on_step) on_step(Step::merge_pairs, 0);
  for (std::size_t index = 2; index < marks_.size(); index += 2) marks_[index / 2] = std::move(marks_[index]);
  marks_.resize(batches() / 2 + 1);
}

template <class Difference>
auto History::cut(std::size_t parts, Difference difference) const {
  parts = std::min(parts, batches());
  std::vector<decltype(difference(marks_.front(), marks_.front()))> result;
  for (std::size_t part = 0; part < parts; ++part) {
    result.push_back(difference(marks_[part * batches() / parts], marks_[(part + 1) * batches() / parts]));
  }
  return result;
}

std::vector<Sums> History::series(std::size_t metric, std::size_t parts) const {
  return cut(parts, [&](const Mark& from, const Mark& to) {
    const Sums& before = from.totals[metric];
    const Sums& after = to.totals[metric];
    return Sums{after.count - before.count, after.sum - before.sum, after.squares - before.squares};
  });
}

std::vector<History::Batch> History::all_series(std::size_t parts) const {
  std::vector<Batch> all = cut(parts, [](const Mark& from, const Mark& to) {
    return Batch{to.slot - from.slot, to.backlog - from.backlog, {}, {}};
  });
  for (std::size_t metric = 0; metric < metrics_.size(); ++metric) {
    auto batch = all.begin();
    for (const Sums& sums : series(metric, parts)) batch++->sums.push_back(sums);
  }
  for (std::size_t histogram = 0; histogram < histograms_.size(); ++histogram) {
    auto batch = all.begin();
    for (DelayHistogram::Counts& counts : delays(histogram, parts))
      batch++->delays.push_back(std::move(counts));
  }
  return all;
}

std::vector<Sums> History::growth() const {
  return cut(groups, [](const Mark& from, const Mark& to) {
    return Sums{static_cast<double>((to.slot - from.slot).count()),
                static_cast<double>(to.backlog) - static_cast<double>(from.backlog)};
  });
}

std::vector<DelayHistogram::Counts> History::delays(std::size_t histogram, std::size_t parts) const {
  return cut(parts, [&](const Mark& from, const Mark& to) {
    const DelayHistogram::Counts& before = from.delays[histogram];
    DelayHistogram::Counts counts = to.delays[histogram];
    for (std::size_t bin = 0; bin < before.size(); ++bin) counts[bin] -= before[bin];
    return counts;
  });
}

std::vector<double> History::rates() const {
  if (length() == Slots(0)) return {};
  const std::vector<std::uint64_t>& before = marks_.front().counters;
  const std::vector<std::uint64_t>& after = marks_.back().counters;
  std::vector<double> rates(after.size());
  for (std::size_t index = 0; index < rates.size(); ++index)
    rates[index] = static_cast<double>(after[index] - before[index]) / static_cast<double>(length().count());
  return rates;
}

}  // namespace switchbench::testbench
