#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <switchbench/testbench/design.hpp>
#include <switchbench/testbench/scoreboard.hpp>

#include "common/configuration.hpp"
#include "links/link_plan.hpp"
#include "plan/like.hpp"
#include "sources/flow_source.hpp"

namespace switchbench::testbench {

/// How long to run.
struct RunLength {
  std::optional<Slots> slots;
  std::optional<Slots> warmup;
  double precision = 0;
  Slots max_slots;
  std::size_t replications = 1;
  std::size_t pooled_with = 1;  ///< For one replication: how many there are.
};

/// How far a run by `run.method = "splitting"` goes.
struct SplittingEffort {
  double precision = 0;
  double most_work = 0;  ///< Slots, of all the paths together.
};

/// A scenario that has been read and found valid.
struct Plan {
  explicit Plan(Scenario given) : scenario(std::move(given)) {}

  Scenario scenario;
  models::FabricConfig config;
  std::unique_ptr<Design> design;
  std::unique_ptr<LinkPlan> links;  ///< Null if the senders are at the fabric's inputs.
  Contract contract;                ///< Of the design behind its links.
  Traffic traffic;
  SourceFactory make_source;
  std::shared_ptr<const FlowSource::Setup> flows;  ///< Null unless the traffic has flows.
  RunLength length;
  bool check_protocol = false;
  std::vector<Expectation> expectations;
  std::vector<std::string> notes;  ///< What was assumed in reading it.
  std::vector<double> sink_ready;  ///< By output, the share of slots in which its receiver is ready.
  std::optional<Likeness> like;
  std::optional<SplittingEffort> splitting;
  /// Makes the plan of another scenario, with the same fabric kinds and the same user's source.
  std::function<Plan(Scenario)> remake;

  /// The same, with only the built-in fabric kinds.
  std::function<Plan(Scenario)> remake_built_in;

  /// The plan of the reference fabric that `like` names, with a slot of `cycles` of this plan's clock.
  [[nodiscard]] Plan twin(Cycles cycles) const {
    return remake_built_in(twin_scenario(scenario, contract, config.clock, cycles));
  }
  /// The plan of replication `index` alone.
  [[nodiscard]] Plan replication(std::size_t index) const;
  /// The traffic's correlation time in slots, which the measurement window must span many times. Up to eight
  /// pooled replications share that requirement.
  [[nodiscard]] double time_scale() const {
    return traffic.time_scale / static_cast<double>(std::min<std::size_t>(length.pooled_with, 8));
  }

  /// Whether the fabric may never drop.
  [[nodiscard]] bool lossless() const { return !contract.may_drop && never_drops(config); }
  /// Whether packets are in bytes or of several cells.
  [[nodiscard]] bool has_sizes() const {
    return config.lines || (!contract.beats && traffic.lengths == Lengths::beats);
  }
  /// Whether a run reports the metrics of classes, links and flows. Setting fabric.link_delay turns them on,
  /// even to 0.
  [[nodiscard]] bool has_class_metrics() const {
    return links || traffic.has_flows() || config.classes.count > 1 ||
           scenario.resolved().count("fabric.link_delay") != 0;
  }
  [[nodiscard]] bool has_slow_sinks() const {
    return std::any_of(sink_ready.begin(), sink_ready.end(), [](double share) { return share < 1; });
  }
};

/// The default of run.split_slots: the work after which splitting gives up.
[[nodiscard]] std::int64_t default_split_slots(std::int64_t ports);

/// Rounds up to whole periods of a periodic workload, so that every batch sees the same traffic.
[[nodiscard]] Slots in_whole_periods(Slots slots, const Traffic& traffic);

using OwnSource = std::function<std::unique_ptr<Source>(const SourceSetup&)>;
/// Opens the file for the fabric's waveforms, once its clock is known.
using OpenWaves = std::function<rtl::Waves*(const Clock& clock)>;

/// With `own_source`, the scenario has no traffic. Throws InputError.
[[nodiscard]] Plan make_plan(Scenario scenario, const std::vector<FabricKind>& kinds,
                             const OwnSource& own_source = {}, const OpenWaves& open_waves = {});

}  // namespace switchbench::testbench
