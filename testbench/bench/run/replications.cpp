#include "run/replications.hpp"

#include <map>

#include <fmt/format.h>

#include "run/archive.hpp"
#include "run/children.hpp"
#include "scoreboard/assessment.hpp"

namespace switchbench::testbench {
namespace {

/// Takes one more replication into the window and the links' loads of `whole`.
void pool_link_loads(Observation& whole, const Observation& one) {
  if (one.network.links.empty()) return;
  if (whole.network.links.empty()) whole.network = one.network;
  whole.window = whole.window + one.window;
  const double share = static_cast<double>(one.window.count()) / static_cast<double>(whole.window.count());
  for (std::size_t link = 0; link < one.network.links.size(); ++link) {
    double& load = whole.network.links[link].load;
    load += share * (one.network.links[link].load - load);
  }
}

}  // namespace

std::string replicate(const Plan& plan, std::size_t index, Stability stability) {
  const Plan alone = plan.replication(index);
  Twin twin(alone);
  Bench bench(alone, {});
  History history(bench.ledger().metrics(), bench.ledger().histograms(),
                  bench.ledger().instruments().cells_sent);
  const Sample sample = take_sample(alone, bench, twin, history, stability, {});
  const bool own_doubt = sample.complete && !sample.run_status.doubt.empty() &&
                         !assess(bench.ledger(), history, bench.sampling()).needs_samples;
  const std::size_t parts = std::max<std::size_t>(2 * History::least_batches / plan.length.replications, 1);
  return pack(sample, own_doubt, history.all_series(parts));
}

std::vector<std::string> replicate_here(const Plan& plan, Stability stability, std::size_t jobs,
                                        const Progress& progress) {
  std::vector<std::string> replications(plan.length.replications);
  double done = 0;
  Slots slots;
  run_in_children({replications.size(), jobs,
                   [&](std::size_t index) { return replicate(plan, index, stability); },
                   [&](std::size_t index, const ChildOutcome& ended) {
                     replications[index] = ended.returned(fmt::format("replication {}: ", index + 1));
                     Sample sample;
                     unpack(replications[index], sample);
                     slots = slots + sample.observed.warmup + sample.observed.window;
                     done += 1 / static_cast<double>(replications.size());
                   },
                   [&] { return !progress || progress(done, slots); }});
  return replications;
}

Sample pool_replications(const Plan& plan, const std::vector<std::string>& replications) {
  const Bench bench(plan, {});  // for its list of metrics
  History history(bench.ledger().metrics(), bench.ledger().histograms());
  Sample pooled;
  Observation whole;
  std::map<std::string, Estimate> greatest;  // of the figures that no batch has, such as peaks
  std::optional<RunStatus> doubt;
  std::size_t count = 0;
  for (std::size_t index = 0; index < replications.size(); ++index) {
    if (replications[index].empty()) continue;
    Sample sample;
    bool own_doubt = false;
    std::vector<History::Batch> batches;
    unpack(replications[index], sample, own_doubt, batches);
    sample.run_status.note += fmt::format(
        "{}That is replication {} of {}, whose run.seed is {}.", sample.run_status.note.empty() ? "" : " ",
        index + 1, replications.size(), std::get<std::int64_t>(sample.scenario.at("run.seed").data));
    if (!sample.complete) return sample;
    if (own_doubt && !doubt) doubt = sample.run_status;
    for (const History::Batch& batch : batches) history.append(batch);
    for (const auto counter : {&Counts::offered, &Counts::delivered, &Counts::dropped, &Counts::in_flight})
      whole.counts.*counter += sample.observed.counts.*counter;
    whole.digest += sample.observed.digest;
    whole.warmup = whole.warmup + sample.observed.warmup;
    pool_link_loads(whole, sample.observed);
    for (const Measurement& one : sample.observed.measured) {
      if (one.estimate.statistic == Statistic::constant && one.estimate.value >= greatest[one.metric].value)
        greatest[one.metric] = one.estimate;
    }
    if (pooled.pairing && sample.pairing) pooled.pairing->append(*sample.pairing);
    if (count == 0) whole.timeline = sample.observed.timeline;
    if (count++ == 0) pooled = std::move(sample);
  }
  pooled.observed = observe(bench.ledger(), history, bench.sampling());
  pooled.observed.counts = whole.counts;
  pooled.observed.digest = whole.digest;
  pooled.observed.warmup = whole.warmup;
  pooled.observed.timeline = whole.timeline;
  pooled.observed.network = std::move(whole.network);
  for (Measurement& one : pooled.observed.measured) {
    if (one.estimate.statistic == Statistic::constant) one.estimate = greatest[one.metric];
  }
  pooled.run_status =
      count < replications.size()
          ? RunStatus{Verdict::inconclusive, "interrupted",
                      fmt::format("Interrupted: these are the figures of {} of {} replications.", count,
                                  replications.size())}
      : doubt ? *doubt
              : status_of(plan, bench, history);
  read_window(pooled, plan, bench, history);
  return pooled;
}

}  // namespace switchbench::testbench
