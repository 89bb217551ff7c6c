#pragma once

#include "crossbar/crosspoints.hpp"
#include "crossbar/request_lines.hpp"

namespace switchbench::models::crossbar {

/// One class's request lines and scheduler.
class Matcher {
 public:
  Matcher(const CrossbarConfig& config, blocks::Part<blocks::QueuesInterface>& queues, std::uint32_t lane)
      : scheduler(make_scheduler(config, lane)),
        requests(config, queues, lane),
        requested_(scheduler.block().watch, "requests", "output", config.outputs, config.inputs),
        granted_(scheduler.block().watch, "grants", "output", config.outputs, config.inputs) {}

  /// Matches the requests that `requests.open` has just selected. The result is legal, and valid until the
  /// next call. The matched requests are withdrawn, but their cells stay in the queues.
  const Matching& match(Cycles cycle, blocks::Part<CrosspointsInterface>& crosspoints) {
    requests.set_cycle(cycle);
    matching_.clear();
    scheduler->match(requests, matching_);
    crosspoints->check(requests, matching_);
    if (scheduler.block().watch.active()) publish();
    if (requests.is_masked()) requests.unmask();
    requests.withdraw(matching_);
    return matching_;
  }

  blocks::Part<SchedulerInterface> scheduler;
  RequestLines requests;

 private:
  static std::unique_ptr<Scheduler> make_scheduler(const CrossbarConfig& config, std::uint32_t lane) {
    const std::string name = lane == 0 ? "scheduler" : "scheduler_" + std::to_string(lane);
    std::unique_ptr<Scheduler> scheduler = config.scheduler.make(name.c_str(), config);
    scheduler->stated_latency_ = config.scheduler.latency(config);
    return scheduler;
  }

  [[gnu::cold]] void publish() {
    for (const Port output : requests.outputs())
      requested_.publish(output, requests.inputs(output), requests.cycle());
    for (const Link link : matching_)
      granted_.publish(link.output, link.input, requests.cycle() + scheduler->latency_cycles());
  }

  Matching matching_;
  blocks::PortSetSignal requested_;  // on the scheduler's Watch, so a user's scheduler has them too
  blocks::PortSetSignal granted_;
};

}  // namespace switchbench::models::crossbar
