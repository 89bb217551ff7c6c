#include "run/window.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "scoreboard/assessment.hpp"
#include "scoreboard/invariants.hpp"
#include "statistics/steady_state.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t least_batches = History::least_batches;
constexpr std::size_t most_batches = 2 * least_batches;
constexpr int most_restarts = 2;

/// The first batch length: enough for a few thousand packets, and for the traffic's correlation time.
Slots first_batch(const Plan& plan) {
  const double packets = plan.config.inputs *
                         (plan.traffic.has_load() ? plan.traffic.mean_load() / plan.traffic.mean_fanout : 1);
  Slots batch(64);
  while (batch < Slots(4096) && static_cast<double>(batch.count()) * packets < 4096) batch = batch * 2;
  batch = std::max(batch, window_for_time_scale(plan.time_scale()) / least_batches + Slots(1));
  const Slots room = plan.length.slots.value_or(plan.length.max_slots) / least_batches;
  return in_whole_periods(std::max(std::min(batch, room), Slots(1)), plan.traffic);
}

/// The first warm-up. It depends only on the traffic, so that two fabrics see the same packets unless one
/// needs longer.
Slots first_warmup(const Plan& plan) {
  if (plan.length.warmup) return *plan.length.warmup;
  if (plan.traffic.is_replay()) return Slots(0);
  const Slots window = plan.length.slots.value_or(first_batch(plan) * least_batches);
  return in_whole_periods(std::max(window / 8, std::min(window, Slots(1000))), plan.traffic);
}

/// One run of `measure`.
class Measurer {
 public:
  Measurer(const Plan& plan, Bench& bench, History& history, const Progress& progress)
      : plan_(plan), bench_(bench), history_(history), progress_(progress), batch_(first_batch(plan)) {}

  Ending run(bool known_unstable) {
    const Slots warmup = first_warmup(plan_);
    expected_end_ = warmup + plan_.length.slots.value_or(batch_ * least_batches);
    if (warmup != Slots(0)) {
      if (const std::optional<Ending> ending = run_batch(warmup)) return *ending;
      history_.discard(1);
    }
    const Slots length = plan_.length.slots.value_or(plan_.length.max_slots);
    for (;;) {
      if (const std::optional<Ending> ending = run_batch(std::min(batch_, length - history_.length())))
        return *ending;
      const bool full = history_.length() == length;
      if (full || (history_.batches() >= least_batches && history_.batches() % History::groups == 0)) {
        if (diverges()) return Ending::diverged;
        if (known_unstable ? full || !plan_.length.slots : is_done(full)) return Ending::complete;
      }
      if (history_.batches() == most_batches) {
        history_.merge_pairs();
        batch_ = batch_ * 2;
      }
    }
  }

 private:
  /// Simulates and marks a batch, in pieces short enough to answer the user promptly.
  std::optional<Ending> run_batch(Slots slots) {
    const Slots piece(
        std::max<std::uint64_t>(262'144 / std::max(plan_.config.inputs, plan_.config.outputs), 1));
    const Slots end = bench_.elapsed() + slots;
    std::optional<Ending> ending;
    while (!ending && bench_.elapsed() < end) {
      bench_.advance(std::min(piece + bench_.idle_ahead(), end - bench_.elapsed()));
      if (has_failed(bench_.ledger(), bench_.environment())) {
        ending = Ending::failed;
      } else if (bench_.swamped()) {
        ending = Ending::swamped;
      } else if (bench_.driver().stopped()) {
        ending = bench_.drain([this] { return report(); }) ? Ending::complete : Ending::interrupted;
      } else if (!report()) {
        ending = Ending::interrupted;
      }
    }
    history_.mark(bench_.elapsed(), bench_.ledger().packet_table().in_flight());
    return ending;
  }

  bool report() {
    const double done =
        static_cast<double>(bench_.elapsed().count()) / static_cast<double>(expected_end_.count());
    return !progress_ || progress_(std::min(done, 1.0), bench_.elapsed());
  }

  /// Traffic with a long memory may seem to diverge for a while, and so may finite buffers while they fill.
  [[nodiscard]] bool diverges() const {
    const std::uint64_t room =
        std::uint64_t{plan_.config.buffer.value_or(0)} * plan_.config.inputs * plan_.config.outputs;
    const bool unlimited = plan_.lossless() || plan_.contract.unlimited_queue ||
                           (!plan_.contract.may_drop && history_.backlog() > room);
    return unlimited && plan_.traffic.has_load() &&
           history_.length() >= std::max(window_for_time_scale(plan_.traffic.time_scale), Slots(2000)) &&
           backlog_diverges(history_);
  }

  /// Whether the run may stop. Also extends a warm-up that proves too short, unless the user fixed it.
  bool is_done(bool full) {
    if (plan_.traffic.is_replay()) return full;
    if (plan_.length.slots && !full) return false;
    const Assessment assessment = assess(bench_.ledger(), history_, bench_.sampling());
    const bool needs_warmup = !assessment.settled && !plan_.length.warmup;
    if (plan_.length.slots) {
      if (!needs_warmup || restarts_++ == most_restarts) return true;
      history_.discard(history_.batches());
      expected_end_ = history_.start() + *plan_.length.slots;
      return false;
    }
    if (full || bench_.elapsed() >= plan_.length.max_slots) return true;
    if (needs_warmup) history_.discard(History::groups);
    expected_end_ = history_.start() + std::min(assessment.needed, plan_.length.max_slots);
    return assessment.doubt.empty() && assessment.precision <= plan_.length.precision;
  }

  const Plan& plan_;
  Bench& bench_;
  History& history_;
  const Progress& progress_;
  Slots batch_;
  Slots expected_end_;
  int restarts_ = 0;
};

}  // namespace

Ending measure(const Plan& plan, Bench& bench, History& history, bool known_unstable,
               const Progress& progress) {
  return Measurer(plan, bench, history, progress).run(known_unstable);
}

}  // namespace switchbench::testbench
