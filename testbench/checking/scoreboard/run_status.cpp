#include "scoreboard/run_status.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "scoreboard/evidence.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

void note_lossy_flows(Result& result) {
  std::uint64_t all = 0;
  std::uint64_t lossy = 0;
  for (const SlowdownBin& bin : result.observed->slowdown_by_size) {
    all += bin.flows + bin.lossy;
    lossy += bin.lossy;
  }
  if (lossy == 0) return;
  result.notes.push_back(fmt::format(
      "Slowdown leaves out {} of {} flows, which lost packets and so never completed.", lossy, all));
}

/// A bound on throughput holds in the steady state. While buffers are still filling, a window may carry up to
/// `buffered_slots` more, so exceeding the bound by less than that is inconclusive and not a failure.
void allow_for_buffers(Result& result) {
  const auto buffered = std::find_if(result.predicted.begin(), result.predicted.end(),
                                     [](const Prediction& one) { return one.metric == "buffered_slots"; });
  if (buffered == result.predicted.end()) return;
  for (Check& check : result.checks) {
    if (check.verdict != Verdict::fail || !check.comparison || check.comparison->model != buffered->model)
      continue;
    const double most = check.comparison->predicted *
                        (1 + buffered->value / static_cast<double>(result.observed->window.count()));
    if (find_estimate(result.observed->measured, check.comparison->metric)->interval.least > most) continue;
    check.verdict = Verdict::inconclusive;
    check.detail += "; the buffers may still be filling";
    if (result.verdict == Verdict::pass) result.verdict = Verdict::inconclusive;
    result.notes.push_back(
        fmt::format("Inconclusive: no steady state has this throughput, but buffers that are still filling "
                    "may. Set run.warmup to {:.2g} slots or more.",
                    buffered->value));
  }
}

}  // namespace

void score(Result& result, const std::vector<Expectation>& limits, const RunStatus& run_status) {
  const std::vector<Measurement>& measured = result.observed->measured;
  for (Check& check : compare_with_theory(measured, result.predicted, run_status.doubt))
    result.checks.push_back(std::move(check));
  result.verdict = run_status.verdict;
  allow_for_buffers(result);
  for (const Expectation& limit : limits) {
    const Check& check = result.checks.emplace_back(
        check_expectation(measured, limit, run_status.exact ? "" : run_status.doubt));
    if (check.verdict == Verdict::inconclusive && result.verdict == Verdict::pass)
      result.verdict = Verdict::inconclusive;
  }
  const auto failed = [](const Check& check) { return check.verdict == Verdict::fail; };
  if (std::any_of(result.checks.begin(), result.checks.end(), failed)) result.verdict = Verdict::fail;
  note_lossy_flows(result);
  if (!run_status.note.empty()) result.notes.push_back(run_status.note);
  add_evidence_of_theory(result);
}

void warn_of_starved_inputs(Result& result, bool saturated, double packet_slots) {
  constexpr double next_to_nothing = 0.05;
  constexpr double telling_packets = 100;
  std::vector<double> offered(result.inputs);
  std::vector<double> carried(result.inputs);
  for (const Measurement& one : result.observed->measured) {
    if (one.port && one.metric == "offered_load") offered[*one.port] = one.estimate.value;
    if (one.port && one.metric == "throughput") carried[*one.port] = one.estimate.value;
  }
  const double mean = std::accumulate(carried.begin(), carried.end(), 0.0) / result.inputs;
  if (mean == 0 && result.verdict == Verdict::fail) return;  // The run failed before any traffic moved.
  const auto slots = static_cast<double>(result.observed->window.count());
  std::vector<Port> starved;
  for (Port input = 0; input < result.inputs; ++input) {
    // A saturated source offers only what is taken. No input is owed more than the others get.
    const double asked = saturated ? 1 : offered[input];
    const double owed = mean > 0 ? std::min(asked, mean) : asked;
    if (carried[input] < next_to_nothing * owed && owed * slots >= telling_packets * packet_slots)
      starved.push_back(input);
  }
  if (starved.empty()) return;
  const std::size_t count = starved.size();
  starved.resize(std::min<std::size_t>(count, 16));
  result.notes.push_back(fmt::format(
      "Warning: {} of {} inputs starve, getting nothing or next to nothing of what they offer: {}{}.", count,
      result.inputs, fmt::join(starved, ", "), count > starved.size() ? " and more" : ""));
}

std::vector<std::string> warn_of_output_queues(const std::vector<Measurement>& measured,
                                               const std::vector<Expectation>& limits) {
  std::vector<std::string> notes;
  for (const Expectation& limit : limits) {
    if (!is_among(limit.metric, "delay delay_p99 delay_p999 delay_variance")) continue;
    const std::string total = limit.metric == "delay_variance" ? "total_delay_p99" : "total_" + limit.metric;
    const auto is_total = [&](const Expectation& other) { return other.metric == total; };
    if (std::any_of(limits.begin(), limits.end(), is_total)) continue;
    const Estimate* estimate = find_estimate(measured, total);
    notes.push_back(fmt::format("Warning: the limit on {} leaves out the output queue. {} includes it{}.",
                                limit.metric, total,
                                estimate != nullptr ? fmt::format(", and is {:.4g}", estimate->value) : ""));
  }
  return notes;
}

}  // namespace switchbench::testbench
