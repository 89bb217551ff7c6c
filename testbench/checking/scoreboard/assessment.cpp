#include "scoreboard/assessment.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "statistics/estimate.hpp"
#include "statistics/steady_state.hpp"

namespace switchbench::testbench {

Assessment assess(const Ledger& ledger, const History& history, const Sampling& sampling) {
  const std::string name = sampling.leading_metric();
  const std::size_t leader = *ledger.find_metric(name);
  const std::optional<Estimate> lead = estimate(history.series(leader), Statistic::mean);
  // A queue behind the hand-over must be steady too, though `delay` leaves it out.
  const std::size_t whole = name == "delay" ? ledger.find_metric("total_delay").value_or(leader) : leader;
  const std::optional<Estimate> longest = estimate(history.series(whole), Statistic::mean);
  const Slots for_memory = std::max(window_for_time_scale(sampling.time_scale), sampling.least_window);

  // Evenly spaced packets give batches a regular pattern, which the tests for random noise would take for a
  // trend. Such a run counts as settled if its delay is level.
  const double little = std::min(sampling.precision, 0.05) / 4;
  const bool level = sampling.grain && is_level(history, leader, little) && is_level(history, whole, little);
  // The window must last this many mean delays. If the delay is level the queues have filled, so fewer
  // suffice.
  const auto delays = static_cast<double>(level ? History::groups : History::least_batches);

  Assessment assessment;
  assessment.settled = level || (has_settled(history, leader) && has_settled(history, whole));
  assessment.precision =
      lead && lead->value > 0 ? lead->half_width() / lead->value : std::numeric_limits<double>::infinity();
  if (history.length() < for_memory) {
    assessment.doubt = "the run is too short for the traffic's slowest time scale";
  } else if (!lead || !longest || lead->samples < 10 * History::groups) {
    assessment.doubt = "too few packets were measured";
    assessment.needs_samples = true;
  } else if (name == "delay" && static_cast<double>(history.length().count()) < delays * longest->value) {
    assessment.doubt = "the run is too short beside the delay itself";
  } else if (!assessment.settled) {
    assessment.doubt = "the warm-up was too short";
  } else if (name == "delay" && backlog_diverges(history)) {
    assessment.doubt = "the backlog is still growing";
  } else if (!level &&
             (!batches_are_independent(history, leader) || !batches_are_independent(history, whole))) {
    assessment.doubt = "the batches are too short to be independent";
    assessment.needs_samples = true;
  }
  // An interval narrows with the square root of the run's length.
  const double shortfall = assessment.precision / sampling.precision;
  const double factor =
      std::max(std::isfinite(shortfall) ? shortfall * shortfall : 100, assessment.doubt.empty() ? 1.0 : 4.0);
  const double slots = std::min(static_cast<double>(history.length().count()) * factor, 1e18);
  assessment.needed = std::max(for_memory, Slots(static_cast<std::uint64_t>(slots)));
  return assessment;
}

RunStatus status_of(const Assessment& assessment, const Sampling& sampling, const std::string& remedy) {
  if (assessment.doubt.empty() && assessment.precision <= sampling.precision) return {};
  const std::string why =
      !assessment.doubt.empty()
          ? assessment.doubt
          : fmt::format("{} is known to {:.2g}%, not to the {:.2g}% of run.precision",
                        sampling.leading_metric(), 100 * assessment.precision, 100 * sampling.precision);
  return {Verdict::inconclusive, assessment.doubt,
          fmt::format("Inconclusive: {}. It would need about {:.2g} slots; {}.", why,
                      static_cast<double>(assessment.needed.count()), remedy)};
}

}  // namespace switchbench::testbench
