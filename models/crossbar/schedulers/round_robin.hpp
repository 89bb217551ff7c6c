#pragma once

#include <switchbench/models/crossbar.hpp>

#include "common/round_robin_arbiter.hpp"

namespace switchbench::models::crossbar {

/// Each output takes the first head that wants it, counting from the input after the one it took last.
class RoundRobin final : public Scheduler {
 public:
  [[nodiscard]] static Cycles latency(const CrossbarConfig& config) {
    return RoundRobinArbiters::latency_of(config, config.inputs);
  }

  RoundRobin(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Scheduler(name), arbiters_("grant_arbiters", config, config.outputs, config.inputs) {}

  void match(const Requests& requests, Matching& matching) override {
    for (const Port output : requests.outputs()) {
      const Port input = arbiters_.grant(output, requests.inputs(output), requests.cycle());
      arbiters_.advance(output, input);
      matching.push_back({input, output});
    }
  }

  [[nodiscard]] std::uint64_t grants_in_lockstep() const override { return arbiters_.grants_in_lockstep(); }

 private:
  RoundRobinArbiters arbiters_;
};

}  // namespace switchbench::models::crossbar
