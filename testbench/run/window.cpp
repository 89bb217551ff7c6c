#include "run/window.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "scoreboard/invariants.hpp"
#include "statistics/steady_state.hpp"
#include "traffic/source_cycles.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t least_batches = 4 * History::groups;
constexpr std::size_t most_batches = 2 * least_batches;
constexpr int most_restarts = 2;

/// Long enough for some thousand packets, and for the traffic's memory.
Slots first_batch(const Plan& plan) {
  const double packets = plan.config.inputs *
                         (plan.traffic.has_load() ? plan.traffic.mean_load() / plan.traffic.mean_fanout : 1);
  Slots batch(64);
  while (batch < Slots(4096) && static_cast<double>(batch.count()) * packets < 4096) batch = batch * 2;
  batch = std::max(batch, window_for_time_scale(plan.traffic.time_scale) / least_batches + Slots(1));
  const Slots room = plan.length.slots.value_or(plan.length.max_slots) / least_batches;
  return std::max(std::min(batch, room), Slots(1));
}

/// Depends on the traffic alone, so that two fabrics see the same packets unless one needs longer.
Slots first_warmup(const Plan& plan) {
  if (plan.length.warmup) return *plan.length.warmup;
  if (plan.traffic.arrivals == Arrivals::trace) return Slots(0);
  const Slots window = plan.length.slots.value_or(first_batch(plan) * least_batches);
  return std::max(window / 8, std::min(window, Slots(1000)));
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
      if (has_failed(bench_)) {
        ending = Ending::failed;
      } else if (bench_.driver().swamped()) {
        ending = Ending::swamped;
      } else if (bench_.driver().stopped()) {
        ending = bench_.drain([this] { return report(); }) ? Ending::complete : Ending::interrupted;
      } else if (!report()) {
        ending = Ending::interrupted;
      }
    }
    history_.mark(bench_.elapsed(), bench_.monitor().book().in_flight());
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

  /// Also lengthens a warm-up that proves too short, unless the user fixed it.
  bool is_done(bool full) {
    if (plan_.traffic.arrivals == Arrivals::trace) return full;
    if (plan_.length.slots && !full) return false;
    const Assessment assessment = assess(plan_, bench_, history_);
    const bool too_cold = !assessment.settled && !plan_.length.warmup;
    if (plan_.length.slots) {
      if (!too_cold || restarts_++ == most_restarts) return true;
      history_.discard(history_.batches());
      expected_end_ = history_.start() + *plan_.length.slots;
      return false;
    }
    if (full || bench_.elapsed() >= plan_.length.max_slots) return true;
    if (too_cold) history_.discard(History::groups);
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

std::string leading_metric(const Plan& plan) {
  return plan.traffic.arrivals == Arrivals::saturated ? "throughput" : "delay";
}

Assessment assess(const Plan& plan, const Bench& bench, const History& history) {
  const std::string name = leading_metric(plan);
  const std::size_t leader = *bench.find_metric(name);
  const std::optional<Estimate> lead = estimate(history.series(leader), Statistic::mean);
  // A queue behind the hand-over must be steady too, though `delay` leaves it out.
  const std::size_t whole = name == "delay" ? bench.find_metric("total_delay").value_or(leader) : leader;
  const std::optional<Estimate> longest = estimate(history.series(whole), Statistic::mean);
  const Slots for_bursts(static_cast<std::uint64_t>(std::min(slots_for_rare_bursts(plan.traffic), 1e18)));
  const Slots for_memory = std::max(window_for_time_scale(plan.traffic.time_scale), for_bursts);

  Assessment assessment;
  assessment.settled = has_settled(history, leader) && has_settled(history, whole);
  assessment.precision =
      lead && lead->value > 0 ? lead->half_width() / lead->value : std::numeric_limits<double>::infinity();
  if (history.length() < for_memory) {
    assessment.doubt = "the run is too short for the traffic's slowest time scale";
  } else if (!lead || !longest || lead->samples < 10 * History::groups) {
    assessment.doubt = "too few packets were measured";
  } else if (name == "delay" &&
             static_cast<double>(history.length().count()) < least_batches * longest->value) {
    assessment.doubt = "the run is too short beside the delay itself";
  } else if (!assessment.settled) {
    assessment.doubt = "the warm-up was too short";
  } else if (name == "delay" && backlog_diverges(history)) {
    assessment.doubt = "the backlog is still growing";
  } else if (!batches_are_independent(history, leader) || !batches_are_independent(history, whole)) {
    assessment.doubt = "the batches are too short to be independent";
  }
  // An interval narrows with the root of the run's length.
  const double shortfall = assessment.precision / plan.length.precision;
  const double factor =
      std::max(std::isfinite(shortfall) ? shortfall * shortfall : 100, assessment.doubt.empty() ? 1.0 : 4.0);
  const double slots = std::min(static_cast<double>(history.length().count()) * factor, 1e18);
  assessment.needed = std::max(for_memory, Slots(static_cast<std::uint64_t>(slots)));
  return assessment;
}

Ending measure(const Plan& plan, Bench& bench, History& history, bool known_unstable,
               const Progress& progress) {
  return Measurer(plan, bench, history, progress).run(known_unstable);
}

}  // namespace switchbench::testbench
