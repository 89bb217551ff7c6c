#include "sweep/point.hpp"

#include <algorithm>
#include <iterator>
#include <set>
#include <utility>

#include <fmt/core.h>

#include <switchbench/testbench/load.hpp>

#include "plan/keys.hpp"
#include "reports/json.hpp"
#include "run/consult.hpp"
#include "run/replications.hpp"
#include "run/run.hpp"
#include "sweep/identity.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

void require_distinct_axes(const Sweep& sweep) {
  std::set<std::string> keys;
  for (const Axis& axis : sweep.axes) {
    if (!keys.insert(axis.key).second)
      throw InputError(
          fmt::format("{} {}: varied twice; give all its values in one list", axis.origin, axis.key));
  }
}

/// As a real number, which cannot overflow.
double count_combinations(const Sweep& sweep) {
  double count = 1;
  for (const Axis& axis : sweep.axes) count *= static_cast<double>(axis.values.size());
  return count;
}

std::vector<std::string> combination(const std::vector<Axis>& axes, std::size_t index) {
  std::vector<std::string> values(axes.size());
  for (std::size_t axis = axes.size(); axis-- > 0; index /= axes[axis].values.size()) {
    values[axis] = axes[axis].values[index % axes[axis].values.size()];
  }
  return values;
}

using Offer = std::map<std::string, std::string>;

/// The settings that determine a plan's packets, leaving out values that mean the same as an absent key.
Offer offer_of(const Plan& plan) {
  static const std::set<Offer::value_type> neutral = {{"traffic.fanout", "\"fixed\""},
                                                      {"traffic.length", "\"fixed\""},
                                                      {"traffic.destinations", "\"uniform\""}};
  Offer offer = {{"the ports", fmt::format("{} {}", plan.config.inputs, plan.config.outputs)}};
  for (const auto& [key, value] : plan.scenario.resolved()) {
    const bool of_copies =
        key == "traffic.fanout" || key == "traffic.mean_fanout" || key == "traffic.unicast_fraction";
    if (key.rfind("traffic.", 0) != 0 || (of_copies && plan.traffic.mean_fanout == 1)) continue;
    if (const Offer::value_type setting(key, to_toml(value)); neutral.count(setting) == 0)
      offer.insert(setting);
  }
  return offer;
}

void note_differences(const Offer& leader, const Offer& offer, Point& point) {
  Offer differing;
  std::set_symmetric_difference(leader.begin(), leader.end(), offer.begin(), offer.end(),
                                std::inserter(differing, differing.end()));
  const char* lead =
      point.note.empty() ? "not the same traffic: differs in " : "; not the same traffic: differs in ";
  for (const auto& setting : differing) point.note += std::exchange(lead, ", ") + setting.first;
}

/// Checks points one by one. A key may be of no use to some of them, as `traffic.burst` is when the
/// arrivals vary, but not to all.
class Expander {
 public:
  explicit Expander(const std::vector<FabricKind>& kinds) : kinds_(kinds) {}

  void add(const Sweep& sweep, std::size_t sweep_index, const Scenario& base) {
    const std::size_t first = points_.size();
    bool any_valid = false;
    for (std::size_t index = 0; index < static_cast<std::size_t>(count_combinations(sweep)); ++index) {
      Point point{sweep_index, base.name(), combination(sweep.axes, index), {}, {}};
      Scenario scenario = base;
      for (std::size_t axis = 0; axis < sweep.axes.size(); ++axis) {
        apply_override(scenario, sweep.axes[axis].key + "=" + point.values[axis], sweep.axes[axis].origin);
      }
      reject_unknown_keys(scenario, kinds_);
      try {
        const Offer offer = resolve(point, scenario, sweep.theory_only);
        if (sweep.same_traffic)
          note_differences(first_offers_.emplace(index, offer).first->second, offer, point);
        any_valid = true;
      } catch (const InputError& error) {
        point.note = error.what();
      }
      points_.push_back(std::move(point));
    }
    if (!any_valid) throw InputError(points_[first].note);
  }

  std::vector<Point> finish() {
    for (const auto& [key, complaint] : ignored_) {
      if (used_.count(key) == 0) throw InputError(complaint);
    }
    return std::move(points_);
  }

 private:
  /// Drops each key that the point would ignore, and notes it. Throws InputError for any other fault.
  Offer resolve(Point& point, Scenario scenario, bool theory_only) {
    try {
      const Plan plan = make_plan(scenario, kinds_);
      const Settings& resolved = plan.scenario.resolved();
      point.job = {identify(plan, theory_only), theory_only, to_toml(resolved)};
      for (const auto& setting : resolved) used_.insert(setting.first);
      return offer_of(plan);
    } catch (const UnusedKey& error) {
      ignored_.emplace(error.key, error.what());
      point.note += (point.note.empty() ? "ignores " : ", ") + error.key;
      scenario.erase(error.key);
      return resolve(point, std::move(scenario), theory_only);
    }
  }

  const std::vector<FabricKind>& kinds_;
  std::vector<Point> points_;
  std::map<std::size_t, Offer> first_offers_;  ///< By combination of the axes' values.
  std::set<std::string> used_;
  std::map<std::string, std::string> ignored_;  ///< By key, what a run would have said.
};

}  // namespace

std::vector<Point> expand(const Study& study, const std::vector<FabricKind>& kinds) {
  double count = 0;
  for (const Sweep& sweep : study.sweeps) {
    require_distinct_axes(sweep);
    count += count_combinations(sweep) * static_cast<double>(sweep.scenarios.size());
  }
  if (count > max_sweep_points)
    throw InputError(fmt::format("{:.15g} points are more than the limit of {}", count, max_sweep_points));
  Expander expander(kinds);
  for (std::size_t index = 0; index < study.sweeps.size(); ++index) {
    for (const Scenario& scenario : study.sweeps[index].scenarios) {
      expander.add(study.sweeps[index], index, scenario);
    }
  }
  return expander.finish();
}

std::string compute(const Job& job, const std::vector<FabricKind>& kinds) {
  const Plan plan = make_plan(parse_scenario(job.toml, "this point", {}), kinds);
  const auto require_unchanged = [&] {
    if (job.id.rfind(identify(plan, job.theory_only), 0) != 0)
      throw InputError("the program, a trace or the RTL has changed since the sweep began");
  };
  require_unchanged();
  // The jobs share the cores already.
  std::string result = job.replication
                           ? replicate(plan, *job.replication, consult_theory(plan).stability)
                           : to_json(job.theory_only ? predict(plan) : simulate(plan, {{}, {}, 1}));
  require_unchanged();
  return result;
}

std::vector<Job> replication_jobs(const Plan& plan) {
  const std::string id = identify(plan, false);
  std::vector<Job> jobs;
  for (std::size_t index = 0; index < plan.length.replications; ++index)
    jobs.push_back({fmt::format("{}-{}", id, index), false, to_toml(plan.scenario.resolved()), index});
  return jobs;
}

}  // namespace switchbench::testbench
