#include "scoreboard/pairing.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "scoreboard/observation.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

/// The probability of a false alarm among all of a run's comparisons with its twin.
constexpr double twin_risk = 1e-4;
/// Without `like.within`, a difference is clear once it is shown to exceed this.
constexpr double clear_share = 0.01;

struct Compared {
  std::string metric;
  std::optional<Port> port;
  PairedFigure pair;
  Verdict verdict = Verdict::pass;
};

std::vector<Compared> pair_up(const Pairing& pairing, const std::vector<Measurement>& measured,
                              bool slotted) {
  std::map<std::pair<std::string, std::optional<Port>>, const BatchedFigure*> twins;
  for (const BatchedFigure& twin : pairing.twin) twins[{twin.metric, twin.port}] = &twin;
  std::vector<Compared> all;
  for (const BatchedFigure& own : pairing.own) {
    const auto twin = twins.find({own.metric, own.port});
    if (twin == twins.end() || find_estimate(measured, own.metric) == nullptr) continue;
    if (std::optional<PairedFigure> pair = PairedFigure::of(own, *twin->second, slotted))
      all.push_back({own.metric, own.port, std::move(*pair)});
  }
  return all;
}

std::string gap_in_words(const PairedFigure& pair) {
  const auto [least, most] = pair.relative_interval();
  if (!std::isfinite(least)) return "above the twin's 0";
  if (least > 1) return fmt::format("{:.3g} to {:.3g} times the twin's", 1 + least, 1 + most);
  if (least == 0 && most == 0) return "the same as the twin's";
  return fmt::format("{:+.2f}% to {:+.2f}% from the twin's", 100 * least, 100 * most);
}

/// Without a limit, only a clear difference is remarked on.
Check check_of(const Compared& one, double measured, std::optional<double> within) {
  Check check{one.metric + " against twin", within ? one.verdict : Verdict::unjudged, gap_in_words(one.pair),
              Comparison{one.metric, "twin", one.pair.twin(),
                         measured > 0 ? std::optional(one.pair.twin() / measured - 1) : std::nullopt}};
  if (within)
    check.detail += fmt::format("; {} {:g}%",
                                one.verdict == Verdict::pass   ? "within"
                                : one.verdict == Verdict::fail ? "beyond"
                                                               : "undecided at",
                                100 * *within);
  return check;
}

/// A single input's figure can fail the run. If it is undecided the run is not, since one input has few
/// packets.
Check check_inputs(const std::vector<Compared>& all, double within) {
  std::map<Verdict, int> counts;
  std::string first_failure;
  for (const Compared& one : all) {
    if (one.port && counts[one.verdict]++ == 0 && one.verdict == Verdict::fail)
      first_failure = fmt::format("; the {} of port {} is {}", one.metric, *one.port, gap_in_words(one.pair));
  }
  return {"twin by port",
          counts[Verdict::fail] != 0   ? Verdict::fail
          : counts[Verdict::pass] != 0 ? Verdict::pass
                                       : Verdict::unjudged,
          fmt::format("{} figures are within {:g}% of the twin's, {} are beyond and {} undecided{}",
                      counts[Verdict::pass], 100 * within, counts[Verdict::fail],
                      counts[Verdict::inconclusive], first_failure)};
}

/// Lowers the evidence for delay, loss or throughput where it differs from the twin's, and with `warn` says
/// so.
void doubt_evidence(Result& result, const std::vector<Compared>& all, bool warn) {
  for (auto& [metric, evidence] : result.evidence) {
    const auto differs = [&, &metric = metric](const Compared& one) {
      return one.verdict == Verdict::fail && one.metric.find(metric) != std::string::npos;
    };
    const auto first = std::find_if(all.begin(), all.end(), differs);
    if (first == all.end()) continue;
    evidence = std::min(evidence, Evidence::bound);
    if (!warn) continue;
    result.notes.push_back(
        fmt::format("Warning: {}{} is {}, so this is not quite the switch that [like] names. "
                    "like.within would make that a failure.",
                    first->metric, first->port ? fmt::format(" of port {}", *first->port) : "",
                    gap_in_words(first->pair)));
  }
}

void add_figures(Result& result, const Pairing& pairing, const std::vector<Compared>& all) {
  TwinComparison& twin = result.twin.emplace();
  for (const Compared& one : all) {
    result.predicted.push_back(
        {one.metric, "twin", one.pair.twin(), Trust::unjudged("the same packets"), one.port});
    twin.differences.push_back({one.metric, one.port, one.pair.difference()});
  }
  DelayHistogram::Counts counts;
  for (const BatchedFigure& figure : pairing.twin) {
    if (figure.metric != "delay_p99" || result.observed->delay_tail.empty()) continue;
    for (const DelayHistogram::Counts& batch : figure.delays) {
      counts.resize(std::max(counts.size(), batch.size()));
      std::transform(batch.begin(), batch.end(), counts.begin(), counts.begin(), std::plus<>());
    }
  }
  twin.delay_tail = tail_of(counts);
}

}  // namespace

void Pairing::append(const Pairing& more) {
  if (trouble.empty()) trouble = more.trouble;
  for (std::size_t index = 0; trouble.empty() && index < own.size(); ++index)
    own[index].append(more.own[index]);
  for (std::size_t index = 0; trouble.empty() && index < twin.size(); ++index)
    twin[index].append(more.twin[index]);
}

std::vector<BatchedFigure> compared_figures(const Ledger& ledger, const History& history, std::size_t parts) {
  std::vector<BatchedFigure> figures;
  const auto distributions = ledger.distributions();
  for (std::size_t index = 0; index < ledger.metrics().size(); ++index) {
    const Metric& metric = ledger.metrics()[index];
    if (!is_among(split_class(metric.name).second, "delay total_delay loss throughput")) continue;
    figures.push_back({metric.name, metric.port, metric.statistic, history.series(index, parts)});
    for (std::size_t place = 0; !metric.port && place < distributions.size(); ++place) {
      if (distributions[place].first == metric.name)
        figures.push_back({metric.name + "_p99", {}, Statistic::mean, {}, history.delays(place, parts)});
    }
  }
  return figures;
}

void compare_with_twin(Result& result, const Pairing& pairing, std::optional<double> within,
                       const RunStatus& run_status, bool slotted) {
  std::vector<Compared> all;
  if (pairing.trouble.empty()) all = pair_up(pairing, result.observed->measured, slotted);
  const std::size_t first_check = result.checks.size();
  if (all.empty()) {
    const std::string why = pairing.trouble.empty() ? "the run was too short" : pairing.trouble;
    result.checks.push_back(
        {"twin", within ? Verdict::inconclusive : Verdict::unjudged, "not compared: " + why});
  }
  const bool doubtful = run_status.verdict == Verdict::inconclusive && !run_status.doubt.empty();
  for (Compared& one : all) {
    one.verdict = one.pair.judge(within.value_or(clear_share), twin_risk / static_cast<double>(all.size()));
    if (doubtful && one.verdict == Verdict::fail) one.verdict = Verdict::inconclusive;
    if (!one.port) result.checks.push_back(check_of(one, result.measured(one.metric).value, within));
  }
  if (within && !all.empty()) result.checks.push_back(check_inputs(all, *within));
  if (!all.empty()) add_figures(result, pairing, all);
  doubt_evidence(result, all, !within);

  const auto any_is = [&](Verdict verdict) {
    return std::any_of(result.checks.begin() + static_cast<std::ptrdiff_t>(first_check), result.checks.end(),
                       [&](const Check& check) { return check.verdict == verdict; });
  };
  if (any_is(Verdict::fail)) result.verdict = Verdict::fail;
  if (result.verdict != Verdict::pass || !any_is(Verdict::inconclusive)) return;
  result.verdict = Verdict::inconclusive;
  if (!all.empty())
    result.notes.emplace_back(
        "Inconclusive: a difference from the twin may or may not be within like.within. "
        "Raise run.slots, or lower run.precision.");
}

}  // namespace switchbench::testbench
