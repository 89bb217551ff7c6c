#pragma once

#include <memory>

#include <switchbench/models/crossbar.hpp>

#include "crossbar/crosspoints.hpp"
#include "crossbar/input_queues.hpp"
#include "crossbar/output_queues.hpp"

namespace switchbench::models::crossbar {

/// The scheduler's latency. Throws ConfigError for a configuration that no crossbar can have.
[[nodiscard]] Cycles checked_scheduler_latency(const CrossbarConfig& config);

/// The blocks that a crossbar has with or without slots.
class Datapath {
 public:
  explicit Datapath(const CrossbarConfig& config)
      : inputs("input_queues", config),
        scheduler(config.scheduler.make("scheduler", config)),
        crosspoints("crosspoints", config),
        outputs("output_queues", config.speedup > 1 ? config.outputs : 0) {}

  /// A legal matching of the requests that `inputs.open` has just let through, valid until the next.
  /// The requests that it answers are withdrawn.
  const Matching& match(Cycles cycle) {
    inputs.set_cycle(cycle);
    matching_.clear();
    scheduler->match(inputs, matching_);
    crosspoints.check(inputs, matching_);
    for (const Link link : matching_) inputs.withdraw(link);
    return matching_;
  }

  [[nodiscard]] std::uint64_t packets() const { return inputs.packets() + outputs.packets(); }
  [[nodiscard]] Counts counts() const { return {crosspoints.matchings(), scheduler->grants_in_lockstep()}; }

  InputQueues inputs;
  std::unique_ptr<Scheduler> scheduler;
  Crosspoints crosspoints;
  OutputQueues outputs;

 private:
  Matching matching_;
};

}  // namespace switchbench::models::crossbar
