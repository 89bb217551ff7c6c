#include "baselines/replay.hpp"

#include <algorithm>
#include <iterator>
#include <sstream>

#include <switchbench/testbench/load.hpp>
#include <switchbench/testbench/scoreboard.hpp>

#include "run/bench.hpp"
#include "scoreboard/invariants.hpp"
#include "scoreboard/observation.hpp"
#include "scoreboard/run_status.hpp"

namespace switchbench::testbench {
namespace {

/// The key of `recorded`, still as it was recorded, that `error` is about; "" if there is none.
std::string blamed_key(const InputError& error, const Scenario& recorded, const Scenario& current) {
  for (const auto& [key, entry] : recorded.entries()) {
    const bool blamed = std::string(error.what()).rfind(entry.where + ": " + key + ":", 0) == 0;
    if (blamed && current.has(key)) return key;
  }
  return "";
}

/// If an override brings in a trace, removes the recorded traffic keys, which were not meant for one.
void make_way_for_trace(const Scenario& recorded, Scenario& current, std::vector<std::string>& left_out) {
  if (recorded.has("traffic.file") || !current.has("traffic.file")) return;
  for (const auto& [key, entry] : recorded.entries()) {
    if (key.rfind("traffic.", 0) != 0 || !current.has(key) || current.entries().at(key).where != entry.where)
      continue;
    apply_override(current, key + "=");
    left_out.push_back(key);
  }
}

/// A baseline spells out every default, so an override of the fabric or the traffic can invalidate keys that
/// the user never wrote. Such keys are removed one by one, and listed in `left_out`.
Plan plan_for(const ReplayTask& task, const std::vector<FabricKind>& kinds,
              std::vector<std::string>& left_out) {
  Scenario scenario = task.scenario;
  for (const std::string& assignment : task.overrides) apply_override(scenario, assignment);
  make_way_for_trace(task.scenario, scenario, left_out);
  std::string last_refusal;
  for (;;) {
    try {
      return make_plan(scenario, kinds);
    } catch (const InputError& error) {
      const std::string key = task.overrides.empty() ? "" : blamed_key(error, task.scenario, scenario);
      const bool missed =
          !last_refusal.empty() &&
          std::string(error.what()).rfind(scenario.name() + ": " + left_out.back() + ":", 0) == 0;
      if (missed) throw InputError(last_refusal);
      if (key.empty()) throw;
      last_refusal = error.what();
      scenario.erase(key);
      left_out.push_back(key);
    }
  }
}

void run(const Plan& plan, const ReplayTask& task, Replay& replay) {
  Fingerprinter fingerprinter(task.grid);
  Bench bench(plan, [&](const Event& event) {
    if (!task.until || event.cycle <= *task.until) fingerprinter.add(event);
  });
  History history(bench.ledger().metrics(), bench.ledger().histograms());
  const auto wanted = [&] {
    return !task.until || bench.elapsed().count() <= task.until->count() / replay.cycles_per_slot.count() + 1;
  };
  const auto run_to = [&](Slots end) {
    while (bench.elapsed() < end && wanted() && !bench.fault() && !bench.driver().stopped()) {
      bench.advance(std::min(end - bench.elapsed(), Slots(1024) + bench.idle_ahead()));
    }
    if (bench.driver().stopped()) bench.drain(wanted);
    history.mark(bench.elapsed(), bench.ledger().packet_table().in_flight());
  };
  const Slots warmup = plan.length.warmup.value_or(Slots(0));
  run_to(warmup);
  history.discard(1);
  const std::uint64_t slots = plan.length.slots.value_or(plan.length.max_slots).count();
  // Batches give the intervals that decide a limit. A replay has no sampling error.
  const std::uint64_t batches = plan.traffic.is_replay() || slots < History::groups ? 1 : History::groups;
  for (std::uint64_t batch = 1; batch <= batches; ++batch) run_to(warmup + Slots(slots * batch / batches));
  Observation observed = observe(bench.ledger(), history, bench.sampling());
  const bool drained = bench.drain(wanted);

  replay.recording = {figures_of(observed), fingerprinter.fingerprint()};
  replay.cut_short = bench.fault().has_value();
  std::vector<Check> checks = check_invariants(bench.ledger(), bench.environment(), drained);
  if (plan.traffic.arrivals == Arrivals::saturated) keep_only_rates(observed);
  for (const Expectation& limits : plan.expectations) {
    checks.push_back(check_expectation(observed.measured, limits));
    if (checks.back().verdict == Verdict::inconclusive) replay.undecided.push_back(checks.back());
    replay.unmeasured |= find_estimate(observed.measured, limits.metric) == nullptr;
  }
  if (bench.ledger().find_metric("total_delay"))
    replay.warnings = warn_of_output_queues(observed.measured, plan.expectations);
  std::copy_if(checks.begin(), checks.end(), std::back_inserter(replay.failures),
               [](const Check& check) { return check.verdict == Verdict::fail; });
}

}  // namespace

// The text is a series of fields that each end in a zero byte.
std::string replay_to_text(const ReplayTask& task, const std::vector<FabricKind>& kinds) {
  Replay replay;
  const Plan plan = plan_for(task, kinds, replay.left_out);
  if (!plan.traffic.is_replay() && (!plan.length.slots || !plan.length.warmup)) {
    plan.scenario.reject(plan.length.slots ? "run.warmup" : "run.slots",
                         "a baseline's length is fixed, so this must be a number");
  }
  replay.cycles_per_slot = plan.config.clock.cycles_per_slot;
  try {
    run(plan, task, replay);
  } catch (const rtl::RtlError& error) {
    replay.cut_short = true;
    replay.failures = {{"lockstep", Verdict::fail, error.what()}};
  }

  std::ostringstream text;
  text << replay.cycles_per_slot.count() << ' ' << replay.cut_short << ' ' << replay.unmeasured << ' '
       << replay.failures.size();
  for (const std::string& key : replay.left_out) text << ' ' << key;
  text << '\0' << to_text(replay.recording) << '\0';
  for (const std::string& warning : replay.warnings) text << warning << '\n';
  text << '\0';
  for (const Check& failure : replay.failures) text << failure.name << '\0' << failure.detail << '\0';
  for (const Check& limit : replay.undecided) text << limit.name << '\0' << limit.detail << '\0';
  return text.str();
}

Replay replay_from_text(const std::string& text, const Grid& grid) {
  std::istringstream fields(text);
  const auto next = [&] {
    std::string field;
    std::getline(fields, field, '\0');
    return field;
  };
  Replay replay;
  std::istringstream words(next());
  std::uint64_t cycles_per_slot = 0;
  std::size_t failures = 0;
  words >> cycles_per_slot >> replay.cut_short >> replay.unmeasured >> failures;
  replay.cycles_per_slot = Cycles(cycles_per_slot);
  for (std::string key; words >> key;) replay.left_out.push_back(key);
  replay.recording = parse_recording(next(), "the replay");
  replay.recording.fingerprint.grid = grid;
  std::istringstream warnings(next());
  for (std::string warning; std::getline(warnings, warning);) replay.warnings.push_back(warning);
  for (std::string name = next(); fields; name = next()) {
    if (replay.failures.size() < failures) {
      replay.failures.push_back({name, Verdict::fail, next()});
    } else {
      replay.undecided.push_back({name, Verdict::inconclusive, next()});
    }
  }
  return replay;
}

}  // namespace switchbench::testbench
