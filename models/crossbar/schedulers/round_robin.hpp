#pragma once

#include <switchbench/models/crossbar.hpp>

#include "common/lockstep_arbiters.hpp"
#include "crossbar/schedulers/add_link.hpp"

namespace switchbench::models::crossbar {

/// Each output takes the first head that wants it, counting from the input after the one it took last.
class RoundRobin final : public Scheduler {
 public:
  [[nodiscard]] static Cycles latency(const CrossbarConfig& config) {
    return arbiter_latency(config, config.inputs);
  }

  RoundRobin(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Scheduler(name),
        arbiters_(make_arbiters("grant_arbiters", config, {config.outputs, config.inputs})) {}

  void match(const Requests& requests, Matching& matching) override {
    for (const Port output : requests.outputs()) {
      const Port input = arbiters_->grant(output, requests.inputs(output), requests.cycle());
      arbiters_->advance(output, input);
      add_link(matching, input, output);
    }
  }

  [[nodiscard]] Cycles latency_cycles() const override { return arbiters_.block().latency_cycles(); }
  [[nodiscard]] std::uint64_t grants_in_lockstep() const override {
    return arbiters_.block().grants_in_lockstep();
  }

  [[nodiscard]] std::any save_state() const override { return arbiters_.block().save_state(); }
  void restore_state(const std::any& state) override { arbiters_.block().restore_state(state); }

 private:
  Arbiters arbiters_;
};

}  // namespace switchbench::models::crossbar
